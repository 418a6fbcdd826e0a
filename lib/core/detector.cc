// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame.h"
#include "simd/targets.h"

#include <array>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "detector.cc"
#include <hwy/foreach_target.h>

#include "simd/geometry-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ijdd::HWY_NAMESPACE
{

#if IJDD_HAS_VECTORS
/// The padding after a frame holds noiseless copies of symbol 0, so it needs no masks.
class VectorDetector final : public Detector
{
public:
    VectorDetector(const Constellation& constellation, std::size_t n)
        : n_(n), count_(round_up(n, byte_lanes)), geometry_(constellation, count_),
          spacing_(constellation.min_distance()), origin_(lattice_origin(constellation) / spacing_),
          padding_energy_(std::norm(constellation.points()[0] / spacing_) *
                          static_cast<float>(count_ - n)),
          tail_(2 * byte_lanes, constellation.points()[0]), word_(count_)
    {
    }

    void detect(Frame& frame) override
    {
        // The last, partial vector is read from a copy, so as not to read past the samples.
        const std::size_t whole = n_ - n_ % float_lanes;
        std::copy(frame.samples + whole, frame.samples + n_, tail_.begin());
        const Sample* samples = frame.samples;
        const Sample* tail = tail_.data();
        const Floats scale = hn::Set(df, 1 / spacing_);
        const Points origin{hn::Set(df, origin_.real()), hn::Set(df, origin_.imag())};
        const auto received = view(frame.received);
        geometry_.slice(
            [=](std::size_t j) IJDD_INLINE_LAMBDA {
                Points at{};
                const Sample* from = j < whole ? samples + j : tail + (j - whole);
                hn::LoadInterleaved2(df, reinterpret_cast<const float*>(from), at.i, at.q);
                at = {hn::MulSub(at.i, scale, origin.i), hn::MulSub(at.q, scale, origin.q)};
                received.store(j, at);
                return at;
            },
            frame.nearest, frame.decisions.data());

        const auto nearest = view(frame.nearest);
        Floats residual = hn::Zero(df);
        for (std::size_t j = 0; j < count_; j += float_lanes) {
            residual = hn::Add(residual, squared_distance(received.load(j), nearest.load(j)));
        }
        frame.residual = mean_in_signal_units(sum_of(residual));
    }

    Fit fit(const Frame& frame, const Symbol* word) override
    {
        std::copy_n(word, n_, word_.begin());
        const auto received = view(frame.received);
        const Points zero{hn::Set(df, -origin_.real()), hn::Set(df, -origin_.imag())};
        Floats residuals = hn::Zero(df);
        Floats word_energies = hn::Zero(df);
        Floats sample_energies = hn::Zero(df);
        geometry_.locate(word_.data(), [&](std::size_t j, Points point) IJDD_INLINE_LAMBDA {
            const Points sample = received.load(j);
            residuals = hn::Add(residuals, squared_distance(sample, point));
            word_energies = hn::Add(word_energies, squared_distance(point, zero));
            sample_energies = hn::Add(sample_energies, squared_distance(sample, zero));
        });
        std::size_t same = 0;
        for (std::size_t j = 0; j < count_; j += byte_lanes) {
            same += hn::CountTrue(
                d8, hn::Eq(hn::Load(d8, &word_[j]), hn::Load(d8, &frame.decisions[j])));
        }
        const float residual = sum_of(residuals);
        const float word_energy = sum_of(word_energies) - padding_energy_;
        const float sample_energy = sum_of(sample_energies) - padding_energy_;
        return {mean_in_signal_units(residual),
                (sample_energy + word_energy - residual) / (2 * word_energy),
                mean_in_signal_units(sample_energy), static_cast<int>(count_ - same)};
    }

private:
    float mean_in_signal_units(float sum) const
    {
        return sum * spacing_ * spacing_ / static_cast<float>(n_);
    }

    std::size_t n_;
    std::size_t count_;
    Geometry geometry_;
    float spacing_;
    Sample origin_;
    float padding_energy_;
    Buffer<Sample> tail_;
    Buffer<Symbol> word_;
};
#endif

std::unique_ptr<Detector> make_vector_detector([[maybe_unused]] const Constellation& constellation,
                                               [[maybe_unused]] std::size_t n)
{
#if IJDD_HAS_VECTORS
    return std::make_unique<VectorDetector>(constellation, n);
#else
    return nullptr;
#endif
}

} // namespace ijdd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ijdd
{
namespace
{

HWY_EXPORT(make_vector_detector);

class PlainDetector final : public Detector
{
public:
    PlainDetector(const Constellation& constellation, std::size_t n)
        : constellation_(constellation), n_(n)
    {
    }

    void detect(Frame& frame) override
    {
        for (std::size_t j = 0; j < n_; ++j) {
            frame.decisions[j] = constellation_.nearest(frame.samples[j]);
        }
        frame.residual = fit(frame, frame.decisions.data()).residual;
    }

    Fit fit(const Frame& frame, const Symbol* word) override
    {
        float residual = 0;
        float correlation = 0;
        float energy = 0;
        float power = 0;
        int changed = 0;
        for (std::size_t j = 0; j < n_; ++j) {
            const Sample sample = frame.samples[j];
            const Sample point = constellation_.points()[word[j]];
            residual += std::norm(sample - point);
            correlation += sample.real() * point.real() + sample.imag() * point.imag();
            energy += std::norm(point);
            power += std::norm(sample) / static_cast<float>(n_);
            changed += word[j] != frame.decisions[j] ? 1 : 0;
        }
        return {residual / static_cast<float>(n_), correlation / energy, power, changed};
    }

private:
    const Constellation& constellation_;
    std::size_t n_;
};

} // namespace

std::unique_ptr<Detector> make_detector(const Constellation& constellation, std::size_t n,
                                        Target target)
{
    if (target == plain_target) {
        return std::make_unique<PlainDetector>(constellation, n);
    }
    return IJDD_COMPILED_FOR(make_vector_detector, target)(constellation, n);
}

} // namespace ijdd
#endif
