// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/buffer.h"

#include <ijdd_gr/constellation.h>

#include <memory>

namespace ijdd
{

/// Positions in lattice units: measured from the constellation's grid origin (or from 0, without
/// a grid), with the minimum distance as 1.
struct Plane {
    explicit Plane(std::size_t count = 0) : i(count), q(count) {}
    Buffer<float> i;
    Buffer<float> q;
};

inline Sample lattice_origin(const Constellation& constellation)
{
    const auto& grid = constellation.grid();
    return grid ? grid->origin : Sample{};
}

/// A received frame and its first decisions, from which every algorithm starts.
struct Frame {
    explicit Frame(std::size_t n)
        : received(round_up(n)), nearest(round_up(n)), decisions(round_up(n))
    {
    }

    const Sample* samples = nullptr;
    /// Only the vectorised detector fills these two.
    Plane received;
    Plane nearest;
    Buffer<Symbol> decisions;
    /// The mean squared distance from the samples to their nearest points.
    float residual = 0;
    /// N0 as the caller gave it, or 0.
    float given_noise_variance = 0;
};

/// How well a word explains the samples.
struct Fit {
    float residual; ///< mean squared distance from the samples to the word's points
    float gain;     ///< least-squares real factor from the word's points to the samples
    float power;    ///< of the samples
    int changed;    ///< symbols that differ from the first decisions
};

class Detector
{
public:
    virtual ~Detector() = default;
    /// Fills in the frame from its samples, whatever their values.
    virtual void detect(Frame& frame) = 0;
    virtual Fit fit(const Frame& frame, const Symbol* word) = 0;
};

/// `constellation` must outlive the result.
std::unique_ptr<Detector> make_detector(const Constellation& constellation, std::size_t n,
                                        std::int64_t target);

} // namespace ijdd
