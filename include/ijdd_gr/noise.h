// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/constellation.h>

#include <array>
#include <cstdint>
#include <string>

namespace ijdd
{

/// Complex white Gaussian noise with true tails (to 9 standard deviations), and random symbols.
/// The noise depends on the seed and the stream alone, not on how calls divide it.
class IJDD_API RandomSource
{
public:
    explicit RandomSource(std::uint64_t seed, std::uint64_t stream = 0,
                          const std::string& simd = "");

    /// out = in + noise of total variance `noise_variance` (N0). `in` may be `out`.
    void add_noise(const Sample* in, std::size_t count, float noise_variance, Sample* out);
    /// Uniform symbols of GF(q).
    void draw_symbols(int q, std::size_t count, Symbol* symbols);

    static constexpr std::size_t generators = 16;
    static constexpr std::size_t pool_size = 1024;

private:
    void (*refill_)(std::uint32_t* state, float* pool);
    std::uint64_t symbol_state_;
    std::array<std::uint32_t, 4 * generators> noise_state_{};
    std::array<float, 2 * pool_size> pool_{};
    std::size_t used_ = pool_size;
};

/// N0 for a given Eb/N0 in dB, with Es/N0 = Eb/N0 * information bits per symbol.
IJDD_API double noise_variance_at(double ebn0_db, double bits_per_symbol, double symbol_energy = 1);

} // namespace ijdd
