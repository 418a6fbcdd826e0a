// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/awgn_cc.h>
#include <ijdd_gr/decoder.h>
#include <ijdd_gr/noise.h>

#include "arguments.h"

#include <atomic>

namespace gr::ijdd_gr
{
namespace
{

class awgn_cc_impl final : public awgn_cc
{
public:
    awgn_cc_impl(const ijdd::Code& code, const ijdd::Constellation& constellation,
                 std::uint64_t seed)
        : gr::sync_block("ijdd_awgn_cc", one_stream_of<gr_complex>(), one_stream_of<gr_complex>()),
          bits_per_symbol_(code.field().bits() * code.rate()),
          symbol_energy_(constellation.mean_energy()), random_(seed)
    {
        ijdd::require_matching(code, constellation);
    }

    void set_ebn0_db(double ebn0_db) override
    {
        noise_variance_ = ijdd::noise_variance_at(ebn0_db, bits_per_symbol_, symbol_energy_);
        ebn0_db_ = ebn0_db;
    }
    double ebn0_db() const override { return ebn0_db_; }
    double noise_variance() const override { return noise_variance_; }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        random_.add_noise(static_cast<const gr_complex*>(inputs[0]), count,
                          static_cast<float>(noise_variance_),
                          static_cast<gr_complex*>(outputs[0]));
        return count;
    }

private:
    double bits_per_symbol_;
    double symbol_energy_;
    ijdd::RandomSource random_;
    std::atomic<double> ebn0_db_{0};
    std::atomic<double> noise_variance_{0};
};

} // namespace

awgn_cc::sptr awgn_cc::make(const ijdd::Code::sptr& code,
                            const ijdd::Constellation::sptr& constellation, double ebn0_db,
                            std::uint64_t seed)
{
    auto block = gnuradio::make_block_sptr<awgn_cc_impl>(
        required(code, "code"), required(constellation, "constellation"), seed);
    block->set_ebn0_db(ebn0_db);
    return block;
}

} // namespace gr::ijdd_gr
