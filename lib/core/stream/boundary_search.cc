// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/boundary_search.h"

#include "check_sum.h"
#include "simd/buffer.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace ijdd
{
namespace
{

// Enough to show the boundary of every named code in one frame, wherever that code decodes.
constexpr std::size_t max_rows = 1024;
// Chance alone reaches this surprise once in e^12 tries. A move also needs a decoded frame.
constexpr double required_surprise = 12;
// Short codes need several frames of evidence; older than about 30 frames it should fade.
constexpr float memory = 0.97F;

} // namespace

BoundarySearch::BoundarySearch(const Code& code)
    : code_(code), reach_(code.n() / 2), offsets_(2 * reach_ + 1),
      multiples_(code.q() * (code.n() + round_up(offsets_))), satisfied_(round_up(offsets_))
{
    const std::size_t rows = code.checks().rows();
    const std::size_t used = std::min(rows, max_rows);
    for (std::size_t r = 0; r < used; ++r) {
        if (code.checks().row(r * rows / used).size() > 0) {
            rows_.push_back(r * rows / used);
        }
    }
}

bool BoundarySearch::confirms(const Symbol* decisions) const
{
    const auto satisfied = std::count_if(rows_.begin(), rows_.end(), [&](std::size_t i) {
        return check_sum(code_.field(), code_.checks().row(i), decisions) == 0;
    });
    return surprise(static_cast<double>(satisfied), static_cast<double>(rows_.size()),
                    1.0 / code_.q()) > required_surprise;
}

std::optional<std::ptrdiff_t> BoundarySearch::weigh(const Symbol* decisions, bool last)
{
    for (auto& count : satisfied_) {
        count *= memory;
    }
    trials_ = trials_ * memory + static_cast<double>(rows_.size());
    count_satisfied_checks(decisions);

    const float* best = std::max_element(satisfied_.data(), satisfied_.data() + offsets_);
    const double to_beat = std::max(1.0 / code_.q(), satisfied_[reach_] / trials_);
    if (surprise(*best, trials_, to_beat) < required_surprise / (last ? 3 : 1)) {
        return std::nullopt;
    }
    return best - satisfied_.data() - static_cast<std::ptrdiff_t>(reach_);
}

void BoundarySearch::forget()
{
    if (trials_ > 0) {
        std::fill(satisfied_.begin(), satisfied_.end(), 0.0F);
        trials_ = 0;
    }
}

/// The inner loops run across offsets, so the compiler vectorises them for any matrix.
void BoundarySearch::count_satisfied_checks(const Symbol* decisions)
{
    const std::size_t stride = multiples_.size() / code_.q();
    for (int factor = 1; factor < code_.q(); ++factor) {
        const Symbol* products = code_.field().multiples_of(static_cast<Symbol>(factor));
        std::transform(decisions, decisions + code_.n() + 2 * reach_, &multiples_[factor * stride],
                       [products](Symbol z) { return products[z]; });
    }
    for (std::size_t first = 0; first < offsets_; first += max_vector_bytes) {
        std::array<std::uint16_t, max_vector_bytes> counts{};
        for (const auto i : rows_) {
            std::array<Symbol, max_vector_bytes> sums{};
            for (const auto& [j, coefficient] : code_.checks().row(i)) {
                const Symbol* terms = &multiples_[coefficient * stride + j + first];
                for (std::size_t o = 0; o < sums.size(); ++o) {
                    sums[o] ^= terms[o];
                }
            }
            for (std::size_t o = 0; o < sums.size(); ++o) {
                counts[o] += sums[o] == 0 ? 1 : 0;
            }
        }
        for (std::size_t o = 0; o < counts.size(); ++o) {
            satisfied_[first + o] += static_cast<float>(counts[o]);
        }
    }
}

/// Chernoff's bound on -ln P(at least `satisfied` of `trials` succeed at the rate `chance`).
double BoundarySearch::surprise(double satisfied, double trials, double chance)
{
    if (!(satisfied > chance * trials)) {
        return 0;
    }
    const double rate = std::min(satisfied / trials, 1 - 1e-9);
    return trials *
           (rate * std::log(rate / chance) + (1 - rate) * std::log((1 - rate) / (1 - chance)));
}

} // namespace ijdd
