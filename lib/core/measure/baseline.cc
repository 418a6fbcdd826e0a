// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/baseline.h>
#include <ijdd_gr/decoder.h>
#include <ijdd_gr/simd.h>

#include "errors.h"
#include "simd/targets.h"
#include "structure.h"

#include <limits>

// Highway is here only to compile these plain loops once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/baseline.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ijdd::HWY_NAMESPACE
{

class Baseline
{
public:
    Baseline(const Code& code, const Constellation& constellation)
        : field_(code.field()), scales_(code.structure().column_scales),
          points_(constellation.points()), n_(code.n()),
          radius_(paper_.radius * constellation.min_distance()), y_(n_), scaled_(2 * n_),
          syndrome_(2 * n_)
    {
        for (const auto& diagonal : code.structure().diagonals) {
            shifts_.push_back(diagonal.shift);
        }
    }

    void decode(const Sample* samples, Symbol* z)
    {
        std::copy_n(samples, n_, y_.begin());
        for (int k = 0; k < paper_.max_iterations; ++k) {
            detect(z);
            if (check(z)) {
                return;
            }
            for (std::size_t j = 0; j < n_; ++j) {
                vote_and_correct(j, z[j]);
            }
        }
    }

private:
    void detect(Symbol* z) const
    {
        const Sample* points = points_.data();
        for (std::size_t j = 0, q = points_.size(); j < n_; ++j) {
            float least = std::numeric_limits<float>::max();
            std::size_t nearest = 0;
            for (std::size_t a = 0; a < q; ++a) {
                const float distance = std::norm(y_[j] - points[a]);
                nearest = distance < least ? a : nearest;
                least = std::min(least, distance);
            }
            z[j] = static_cast<Symbol>(nearest);
        }
    }

    bool check(const Symbol* z)
    {
        const std::size_t n = n_;
        Symbol* scaled = scaled_.data();
        Symbol* syndrome = syndrome_.data();
        for (std::size_t j = 0; j < n; ++j) {
            scaled[j] = scaled[j + n] = field_.multiply(scales_[j], z[j]);
        }
        std::fill_n(syndrome, n, 0);
        for (const auto shift : shifts_) {
            for (std::size_t i = 0; i < n; ++i) {
                syndrome[i] ^= scaled[i + shift];
            }
        }
        std::copy_n(syndrome, n, syndrome + n);
        return all_in_field(syndrome, n, 1);
    }

    void vote_and_correct(std::size_t j, Symbol z)
    {
        int counts[256];
        const int q = field_.q();
        std::fill_n(counts, q, 0);
        for (const auto shift : shifts_) {
            ++counts[syndrome_[j + n_ - shift]];
        }
        int winner = 0;
        int highest = 0;
        int second = 0;
        for (int a = 0; a < q; ++a) {
            winner = counts[a] > highest ? a : winner;
            second = std::max(second, std::min(highest, counts[a]));
            highest = std::max(highest, counts[a]);
        }
        const Sample voted = points_[z ^ field_.divide(static_cast<Symbol>(winner), scales_[j])];
        if (std::norm(voted - y_[j]) <= radius_ * radius_) {
            const int votes = highest - second >= paper_.threshold ? highest : highest - second;
            y_[j] += static_cast<float>(votes) / static_cast<float>(shifts_.size()) *
                     (voted - (winner == 0 ? y_[j] : points_[z]));
        }
    }

    DecoderOptions paper_;
    const Field& field_;
    const std::vector<Symbol>& scales_;
    const std::vector<Sample>& points_;
    std::size_t n_;
    float radius_;
    std::vector<std::size_t> shifts_;
    std::vector<Sample> y_;
    std::vector<Symbol> scaled_;
    std::vector<Symbol> syndrome_;
};

void run_baseline(const Code& code, const Constellation& constellation, const Sample* samples,
                  std::size_t frames, Symbol* words)
{
    Baseline baseline(code, constellation);
    for (std::size_t f = 0; f < frames; ++f) {
        baseline.decode(samples + f * code.n(), words + f * code.n());
    }
}

} // namespace ijdd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ijdd
{

HWY_EXPORT(run_baseline);

void decode_with_baseline(const Code& code, const Constellation& constellation,
                          const Sample* samples, std::size_t frames, Symbol* words)
{
    require_matching(code, constellation);
    if (code.circulant_size() != code.n() || code.checks().rows() != code.n()) {
        refuse("the baseline only takes a code whose matrix is one circulant");
    }
    IJDD_COMPILED_FOR(run_baseline, resolve_target(simd_targets().front()))
    (code, constellation, samples, frames, words);
}

} // namespace ijdd
#endif
