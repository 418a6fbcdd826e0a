// SPDX-License-Identifier: GPL-3.0-or-later
#include "credibility.h"

#include <algorithm>
#include <cmath>

namespace ijdd
{
namespace
{

// A real frame has a gain near 1; these bounds leave room for the noise on a very short one.
constexpr float min_gain = 0.3F;
constexpr float max_gain = 3;
constexpr double max_chance = 1e-4;

} // namespace

int safe_corrections(const Code& code, std::size_t erased)
{
    // ln of C(n, t) (q - 1)^t / q^(n - k): the share of all words that lie t from a codeword.
    const auto n = static_cast<int>(code.n() - erased);
    double log_share = (static_cast<double>(code.k()) - n) * std::log(code.q());
    for (int t = 0; t < n; ++t) {
        if (log_share > std::log(max_chance)) {
            return t - 1;
        }
        log_share += std::log(static_cast<double>(n - t) / (t + 1) * (code.q() - 1));
    }
    return n - 1;
}

Credibility::Credibility(const Code& code, const Constellation& constellation)
    : constellation_(constellation), n_(code.n()),
      words_per_symbol_(static_cast<float>(std::pow(code.q(), code.rate()))),
      safe_corrections_(std::max(safe_corrections(code), 1))
{
}

bool Credibility::accepts(const Frame& frame, const Fit& fit) const
{
    if (!(fit.gain > min_gain && fit.gain < max_gain)) {
        return false;
    }
    if (fit.changed <= safe_corrections_) {
        return true;
    }
    // "A codeword plus noise" must be a likelier account of the samples than "only noise" and than
    // "any symbols plus noise". Each costs its choices per symbol times the variance that it
    // leaves.
    const float coded = words_per_symbol_ * fit.residual;
    const float n0 = constellation_.noise_variance_from_residual(frame.residual);
    const float rival = std::min(fit.power, static_cast<float>(constellation_.q()) * n0);
    // Points that blur together make the last account cheaper, but never by this much.
    constexpr float max_overlap_gain = 1.6F;
    return coded * max_overlap_gain < rival || (coded < rival && coded < uncoded_cost(frame, n0));
}

/// The variance of a Gaussian that would explain the samples as well as uncoded symbols do.
float Credibility::uncoded_cost(const Frame& frame, float n0) const
{
    const auto& points = constellation_.points();
    float nats = 0;
    for (std::size_t j = 0; j < n_; ++j) {
        const float least = std::norm(frame.samples[j] - points[frame.decisions[j]]);
        float sum = 0;
        for (const Sample point : points) {
            const float excess = (std::norm(frame.samples[j] - point) - least) / n0;
            sum += excess < 10 ? std::exp(-excess) : 0;
        }
        nats += least / n0 - std::log(sum);
    }
    return static_cast<float>(points.size()) * n0 * std::exp(nats / static_cast<float>(n_) - 1);
}

} // namespace ijdd
