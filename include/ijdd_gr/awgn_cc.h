// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/code.h>
#include <ijdd_gr/constellation.h>

#include <gnuradio/sync_block.h>

namespace gr::ijdd_gr
{

/// Adds Gaussian noise, with true tails, to a stream of one sample per symbol.
class IJDD_API awgn_cc : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<awgn_cc>;
    /// The code's rate and the constellation's energy turn Eb/N0 into N0. A seed, 0 included,
    /// always gives the same noise.
    static sptr make(const ijdd::Code::sptr& code, const ijdd::Constellation::sptr& constellation,
                     double ebn0_db, std::uint64_t seed = 0);

    virtual void set_ebn0_db(double ebn0_db) = 0;
    virtual double ebn0_db() const = 0;
    virtual double noise_variance() const = 0;
};

} // namespace gr::ijdd_gr
