// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/constellation.h>

#include <gnuradio/sync_block.h>

namespace gr::ijdd_gr
{

/// Gives the symbol of the point nearest to each sample: detection without decoding.
class IJDD_API slicer_cb : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<slicer_cb>;
    static sptr make(const ijdd::Constellation::sptr& constellation);
};

} // namespace gr::ijdd_gr
