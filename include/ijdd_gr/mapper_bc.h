// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/constellation.h>

#include <gnuradio/sync_block.h>

namespace gr::ijdd_gr
{

/// Maps each GF(q) symbol, one to a byte, to its constellation point.
class IJDD_API mapper_bc : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<mapper_bc>;
    static sptr make(ijdd::Constellation::sptr constellation);

    /// Input bytes of q or more. Each is tagged `bad_symbol`, and its low bits are used.
    virtual std::uint64_t bad_symbols() const = 0;
};

} // namespace gr::ijdd_gr
