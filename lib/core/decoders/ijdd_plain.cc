// SPDX-License-Identifier: GPL-3.0-or-later
// The algorithm of Wang, Bai and Ma, written to be read beside the paper. ijdd_vector.cc is the
// fast version, and is tested against this one.
#include "check_sum.h"
#include "decoders/algorithm.h"

#include <algorithm>
#include <utility>

namespace ijdd
{
namespace
{

class PlainIjdd final : public Algorithm
{
public:
    explicit PlainIjdd(const Setup& setup)
        : code_(setup.code), constellation_(*setup.constellation),
          radius_(setup.options.radius * constellation_.min_distance()),
          threshold_(setup.options.threshold), y_(code_.n()), z_(code_.n()),
          syndrome_(code_.checks().rows()), counts_(code_.q())
    {
    }

    Outcome decode(const Frame& frame, int max_iterations, Symbol* word) override
    {
        std::copy_n(frame.samples, y_.size(), y_.begin());
        int k = 0;
        for (; k < max_iterations; ++k) {
            detect();
            if (check()) {
                break;
            }
            for (std::size_t j = 0; j < y_.size(); ++j) {
                correct(j, vote(j));
            }
        }
        std::copy(z_.begin(), z_.end(), word);
        return {k < max_iterations, k};
    }

    bool moved_samples(const Frame& /*frame*/, Sample* samples) override
    {
        std::copy(y_.begin(), y_.end(), samples);
        return true;
    }

private:
    struct Vote {
        Symbol winner; ///< v-hat
        int count;     ///< f(a_max)
        int lead;      ///< delta f
    };

    void detect()
    {
        std::transform(y_.begin(), y_.end(), z_.begin(),
                       [this](Sample y) { return constellation_.nearest(y); });
    }

    bool check()
    {
        for (std::size_t i = 0; i < syndrome_.size(); ++i) {
            syndrome_[i] = check_sum(code_.field(), code_.checks().row(i), z_.data());
        }
        return std::all_of(syndrome_.begin(), syndrome_.end(), [](Symbol s) { return s == 0; });
    }

    /// Check i's estimate of symbol j, from its other symbols, equals z_j + s_i / h_ij.
    Vote vote(std::size_t j)
    {
        std::fill(counts_.begin(), counts_.end(), 0);
        for (const auto& [i, h] : code_.symbols().row(j)) {
            ++counts_[z_[j] ^ code_.field().divide(syndrome_[i], h)];
        }
        const auto winner = std::max_element(counts_.begin(), counts_.end());
        const int count = std::exchange(*winner, 0);
        const int runner_up = *std::max_element(counts_.begin(), counts_.end());
        return {static_cast<Symbol>(winner - counts_.begin()), count, count - runner_up};
    }

    void correct(std::size_t j, Vote vote)
    {
        const Sample voted = constellation_.points()[vote.winner];
        if (vote.lead == 0 || std::norm(voted - y_[j]) > radius_ * radius_) {
            return;
        }
        const Sample detected = constellation_.points()[z_[j]];
        const Sample direction = vote.winner == z_[j] ? detected - y_[j] : voted - detected;
        const int votes = vote.lead >= threshold_ ? vote.count : vote.lead;
        const auto weight = static_cast<float>(code_.symbols().row(j).size());
        y_[j] += static_cast<float>(votes) / weight * direction;
    }

    const Code& code_;
    const Constellation& constellation_;
    float radius_;
    int threshold_;
    std::vector<Sample> y_;
    std::vector<Symbol> z_;
    std::vector<Symbol> syndrome_;
    std::vector<int> counts_;
};

} // namespace

std::unique_ptr<Algorithm> make_plain_ijdd(const Setup& setup)
{
    return std::make_unique<PlainIjdd>(setup);
}

} // namespace ijdd
