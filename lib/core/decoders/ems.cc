// SPDX-License-Identifier: GPL-3.0-or-later
// Extended min-sum (Declercq and Fossorier): a check hears only the likeliest symbols of each
// term, and keeps the best explanation of each sum in place of the total probability.
#include "decoders/belief_propagation.h"

#include <algorithm>
#include <cmath>

namespace ijdd
{
namespace
{

// A symbol missing from a list is rated this many bits below the first one left out.
constexpr float missing_penalty = 1.5F;
// As certain as a check gets. Without a bound, messages grow with every iteration.
constexpr float max_certainty = 60;

std::size_t default_list_size(std::size_t q)
{
    return static_cast<std::size_t>(std::lround(2.5 * std::sqrt(q)));
}

/// Keeping only the best explanation overrates it, the more so the heavier the columns.
float default_scaling(const Code& code)
{
    return static_cast<float>(std::min(0.8, 1.6 / std::sqrt(code.mean_column_weight())));
}

class Ems final : public PlainBeliefPropagation
{
public:
    explicit Ems(const Setup& setup)
        : PlainBeliefPropagation(setup, default_scaling(setup.code)),
          list_size_(std::min(q, setup.options.list_size > 0 ? setup.options.list_size
                                                             : default_list_size(q))),
          lists_(code.checks().max_row_weight() * q), rests_(code.checks().max_row_weight()),
          sums_(max_depth * q), variants_(4 * q)
    {
    }

private:
    struct Entry {
        float value;
        std::uint32_t symbol;
    };
    static constexpr std::size_t max_depth = 19; // log2 of the longest row, and two to spare

    void update_check(float* terms, std::size_t count) override
    {
        if (count == 0) {
            return;
        }
        for (std::size_t t = 0; t < count; ++t) {
            truncate(terms + t * q, t);
        }
        std::fill_n(sums_.begin(), q, -max_certainty);
        sums_[0] = 0;
        leave_each_out(0, count, sums_.data(), terms);
    }

    void truncate(const float* term, std::size_t t)
    {
        Entry* list = &lists_[t * q];
        for (std::uint32_t a = 0; a < q; ++a) {
            list[a] = {term[a], a};
        }
        rests_[t] = -max_certainty;
        if (list_size_ < q) {
            std::nth_element(list, list + list_size_, list + q,
                             [](Entry a, Entry b) { return a.value > b.value; });
            rests_[t] = std::max(rests_[t], list[list_size_].value - missing_penalty);
        }
    }

    /// `sum` covers every term outside [first, last). Halving the range reaches each term's
    /// complement by adding only short lists, never one full sum to another.
    void leave_each_out(std::size_t first, std::size_t last, float* sum, float* terms)
    {
        if (last - first == 1) {
            std::copy_n(sum, q, terms + first * q);
            return;
        }
        const std::size_t middle = (first + last) / 2;
        float* copy = std::copy_n(sum, q, sum + q) - q;
        for (std::size_t t = middle; t < last; ++t) {
            add_term(t, copy);
        }
        leave_each_out(first, middle, copy, terms);
        for (std::size_t t = first; t < middle; ++t) {
            add_term(t, sum);
        }
        leave_each_out(middle, last, sum, terms);
    }

    /// sum[a] = max over the list of value + sum[a XOR symbol]. With a copy of the sum for each
    /// XOR of the two low bits, four neighbours stay together in one vector.
    void add_term(std::size_t t, float* sum)
    {
        using Four = float __attribute__((vector_size(16), may_alias));
        const auto* old = reinterpret_cast<const Four*>(sum);
        auto* variants = reinterpret_cast<Four*>(variants_.data());
        const std::size_t fours = q / 4;
        for (std::size_t f = 0; f < fours; ++f) {
            const Four v = old[f];
            variants[4 * f] = v;
            variants[4 * f + 1] = Four{v[1], v[0], v[3], v[2]};
            variants[4 * f + 2] = Four{v[2], v[3], v[0], v[1]};
            variants[4 * f + 3] = Four{v[3], v[2], v[1], v[0]};
        }
        auto* sums = reinterpret_cast<Four*>(sum);
        std::fill_n(sum, q, rests_[t]);
        for (const Entry* entry = &lists_[t * q]; entry != &lists_[t * q] + list_size_; ++entry) {
            const auto [value, symbol] = *entry;
            for (std::size_t f = 0; f < fours; ++f) {
                const Four candidate = variants[4 * f ^ symbol] + value;
                sums[f] = candidate > sums[f] ? candidate : sums[f];
            }
        }
    }

    std::size_t list_size_;
    std::vector<Entry> lists_;
    std::vector<float> rests_;
    Buffer<float> sums_;
    Buffer<float> variants_;
};

} // namespace

std::unique_ptr<Algorithm> make_ems(const Setup& setup)
{
    return std::make_unique<Ems>(setup);
}

} // namespace ijdd
