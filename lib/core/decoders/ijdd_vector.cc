// SPDX-License-Identifier: GPL-3.0-or-later
// ijdd_plain.cc with one lane to a symbol. Lanes stay within a frame, so nothing waits for a batch.
#include "decoders/algorithm.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decoders/ijdd_vector.cc"
#include <hwy/foreach_target.h>

#include "simd/geometry-inl.h"
#include "simd/tally-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ijdd::HWY_NAMESPACE
{

#if IJDD_HAS_VECTORS
class VectorIjdd final : public Algorithm
{
public:
    explicit VectorIjdd(const Setup& setup)
        : constellation_(*setup.constellation), ballots_(setup.code), layout_(ballots_.layout()),
          count_(layout_.padded_length()), tally_(ballots_, setup.code.q()),
          geometry_(constellation_, count_), radius_(setup.options.radius),
          threshold_(std::min(setup.options.threshold, 255)), y_(count_), nearest_(count_),
          z_(count_), voted_(count_), steps_(count_), vote_share_(count_)
    {
        for (std::size_t j = 0; j < setup.code.n(); ++j) {
            const std::size_t weight = std::max<std::size_t>(setup.code.symbols().row(j).size(), 1);
            vote_share_[layout_.position(j)] = 1 / static_cast<float>(weight);
        }
    }

    Outcome decode(const Frame& frame, int max_iterations, Symbol* word) override
    {
        layout_.pad(frame.decisions.data(), z_.data());
        int k = 0;
        while (!check()) {
            vote();
            if (k > 0) {
                correct(y_, nearest_);
            } else if (layout_.blocks == 1) {
                correct(frame.received, frame.nearest);
            } else {
                pad_plane(layout_, frame.received, y_);
                pad_plane(layout_, frame.nearest, nearest_);
                correct(y_, nearest_);
            }
            if (++k == max_iterations) {
                break;
            }
            detect();
        }
        moved_ = k > 0;
        layout_.unpad(z_.data(), word);
        return {k < max_iterations, k};
    }

    bool moved_samples(const Frame& frame, Sample* samples) override
    {
        if (!moved_) {
            std::copy_n(frame.samples, layout_.blocks * layout_.size, samples);
            return true;
        }
        const Sample origin = lattice_origin(constellation_);
        const float spacing = constellation_.min_distance();
        for (std::size_t first = 0; first < count_; first += layout_.stride) {
            for (std::size_t j = first; j < first + layout_.size; ++j) {
                *samples++ = origin + spacing * Sample(y_.i[j], y_.q[j]);
            }
        }
        return true;
    }

private:
    HWY_NOINLINE void detect()
    {
        geometry_.slice([y = view(y_)](std::size_t j) IJDD_INLINE_LAMBDA { return y.load(j); },
                        nearest_, z_.data());
    }

    HWY_NOINLINE bool check() { return ballots_.check(z_.data()); }

    /// Gives each symbol its winner, and the numerator of xi.
    HWY_NOINLINE void vote()
    {
        tally_.count();
        const Bytes threshold = bytes_of(std::max(threshold_, 1));
        for (std::size_t j = 0; j < count_; j += byte_lanes) {
            const Bytes highest = hn::Load(d8, tally_.highest() + j);
            const Bytes lead = hn::Sub(highest, hn::Load(d8, tally_.second() + j));
            const auto clear = hn::Eq(hn::Max(lead, threshold), lead);
            const Bytes change = ballots_.unscaler().times(j, hn::Load(d8, tally_.winners() + j));
            hn::Store(hn::IfThenElse(clear, highest, lead), d8, &steps_[j]);
            hn::Store(hn::Xor(hn::Load(d8, &z_[j]), change), d8, &voted_[j]);
        }
    }

    HWY_NOINLINE void correct(const Plane& before, const Plane& detected_points)
    {
        const Floats reach = hn::Set(df, radius_ * radius_);
        const auto samples = view(before);
        const auto nearest = view(detected_points);
        const auto after = view(y_);
        const std::uint8_t* steps = steps_.data();
        const float* vote_share = vote_share_.data();
        geometry_.locate(voted_.data(), [=](std::size_t j, Points voted) IJDD_INLINE_LAMBDA {
            const Points y = samples.load(j);
            const Points detected = nearest.load(j);
            const auto confirmed = hn::And(hn::Eq(voted.i, detected.i), //
                                           hn::Eq(voted.q, detected.q));
            const Points from{hn::IfThenElse(confirmed, y.i, detected.i),
                              hn::IfThenElse(confirmed, y.q, detected.q)};
            const Floats xi = hn::IfThenZeroElse(
                hn::Gt(squared_distance(voted, y), reach),
                hn::Mul(load_as_floats(steps + j), hn::Load(df, vote_share + j)));
            after.store(j, {hn::MulAdd(xi, hn::Sub(voted.i, from.i), y.i),
                            hn::MulAdd(xi, hn::Sub(voted.q, from.q), y.q)});
        });
    }

    const Constellation& constellation_;
    Ballots ballots_;
    Layout layout_;
    std::size_t count_;
    Tally tally_;
    Geometry geometry_;
    float radius_;
    int threshold_;
    Plane y_;
    Plane nearest_;
    Buffer<Symbol> z_;
    Buffer<Symbol> voted_;
    Buffer<std::uint8_t> steps_;
    Buffer<float> vote_share_;
    bool moved_ = false;
};
#endif

std::unique_ptr<Algorithm> make_vector_ijdd([[maybe_unused]] const Setup& setup)
{
#if IJDD_HAS_VECTORS
    if (setup.code.symbols().max_row_weight() <= Tally::max_weight) {
        return std::make_unique<VectorIjdd>(setup);
    }
#endif
    return nullptr;
}

} // namespace ijdd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ijdd
{

HWY_EXPORT(make_vector_ijdd);
AlgorithmFactory make_plain_ijdd;

std::unique_ptr<Algorithm> make_ijdd(const Setup& setup)
{
    return vectorised_or_plain(IJDD_COMPILED_FOR(make_vector_ijdd, setup.target), make_plain_ijdd,
                               setup);
}

} // namespace ijdd
#endif
