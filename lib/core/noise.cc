// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/noise.h>

#include "errors.h"
#include "simd/targets.h"

#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "noise.cc"
#include <hwy/foreach_target.h>

#include "simd/vectors-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace ijdd::HWY_NAMESPACE
{

/// Box-Muller on 16 xoshiro128++ generators, whatever the vector width. Generators that make
/// one value at a time would take far longer than the decoder does.
void refill_pool(std::uint32_t* state, float* pool)
{
    constexpr std::size_t generators = RandomSource::generators;
    const hn::CappedTag<std::uint32_t, generators> du;
    const hn::RebindToSigned<decltype(du)> di;
    const hn::RebindToFloat<decltype(du)> d;
    const auto unit = hn::Set(d, 0x1p-31F);

    for (std::size_t lane = 0; lane < generators; lane += hn::Lanes(du)) {
        auto s0 = hn::LoadU(du, state + lane);
        auto s1 = hn::LoadU(du, state + generators + lane);
        auto s2 = hn::LoadU(du, state + 2 * generators + lane);
        auto s3 = hn::LoadU(du, state + 3 * generators + lane);
        const auto next = [&]() IJDD_INLINE_LAMBDA {
            const auto bits = hn::Add(hn::RotateRight<25>(hn::Add(s0, s3)), s0);
            const auto shifted = hn::ShiftLeft<9>(s1);
            s2 = hn::Xor(s2, s0);
            s3 = hn::Xor(s3, s1);
            s1 = hn::Xor(s1, s2);
            s0 = hn::Xor(s0, s3);
            s2 = hn::Xor(s2, shifted);
            s3 = hn::RotateRight<21>(s3);
            return bits;
        };
        const auto top_31 = [&](auto bits) IJDD_INLINE_LAMBDA {
            return hn::ConvertTo(d, hn::BitCast(di, hn::ShiftRight<1>(bits)));
        };

        for (std::size_t j = lane; j < RandomSource::pool_size; j += generators) {
            // Two draws for the radius: one alone would cut the tail off at a chance of 5e-10.
            const auto fine = hn::Mul(hn::Add(top_31(next()), hn::Set(d, 0.5F)), unit);
            const auto uniform = hn::Mul(hn::Add(top_31(next()), fine), unit);
            const auto radius = hn::Sqrt(hn::Abs(hn::Log(d, uniform)));
            const auto turn = hn::Mul(hn::ConvertTo(d, hn::BitCast(di, next())), unit);
            const auto angle = hn::Mul(turn, hn::Set(d, static_cast<float>(M_PI)));
            hn::StoreInterleaved2(hn::Mul(radius, hn::Cos(d, angle)),
                                  hn::Mul(radius, hn::Sin(d, angle)), d, pool + 2 * j);
        }

        hn::StoreU(s0, du, state + lane);
        hn::StoreU(s1, du, state + generators + lane);
        hn::StoreU(s2, du, state + 2 * generators + lane);
        hn::StoreU(s3, du, state + 3 * generators + lane);
    }
}

} // namespace ijdd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ijdd
{
namespace
{

HWY_EXPORT(refill_pool);

std::uint64_t split_mix(std::uint64_t& state)
{
    std::uint64_t bits = state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31);
}

} // namespace

RandomSource::RandomSource(std::uint64_t seed, std::uint64_t stream, const std::string& simd)
    : refill_(IJDD_COMPILED_FOR(refill_pool, resolve_target(simd)))
{
    std::uint64_t mixer = split_mix(seed) ^ stream;
    mixer = split_mix(mixer);
    symbol_state_ = split_mix(mixer);
    for (auto& word : noise_state_) {
        word = static_cast<std::uint32_t>(split_mix(mixer));
    }
}

void RandomSource::add_noise(const Sample* in, std::size_t count, float noise_variance, Sample* out)
{
    const float amplitude = std::sqrt(noise_variance);
    for (std::size_t done = 0; done < count;) {
        if (used_ == pool_size) {
            refill_(noise_state_.data(), pool_.data());
            used_ = 0;
        }
        const std::size_t part = std::min(count - done, pool_size - used_);
        const auto* clean = reinterpret_cast<const float*>(in + done);
        auto* noisy = reinterpret_cast<float*>(out + done);
        const float* noise = pool_.data() + 2 * used_;
        for (std::size_t j = 0; j < 2 * part; ++j) {
            noisy[j] = clean[j] + amplitude * noise[j];
        }
        done += part;
        used_ += part;
    }
}

void RandomSource::draw_symbols(int q, std::size_t count, Symbol* symbols)
{
    const std::uint64_t mask = 0x0101010101010101U * ((1U << Field::bits_of(q)) - 1);
    for (std::size_t j = 0; j < count; j += 8) {
        const std::uint64_t eight = split_mix(symbol_state_) & mask;
        if (count - j >= 8) {
            std::memcpy(symbols + j, &eight, 8);
        } else {
            std::memcpy(symbols + j, &eight, count - j);
        }
    }
}

double noise_variance_at(double ebn0_db, double bits_per_symbol, double symbol_energy)
{
    if (!(std::abs(ebn0_db) <= 200)) {
        refuse("Eb/N0 must be from -200 to 200 dB, not ", ebn0_db);
    }
    return symbol_energy / (bits_per_symbol * std::pow(10.0, ebn0_db / 10));
}

} // namespace ijdd
#endif
