// SPDX-License-Identifier: GPL-3.0-or-later
// `auto`: the cheapest decoder first. Each stronger one starts again from the original samples.
#include "decoders/registry.h"

#include <algorithm>

namespace ijdd
{
namespace
{

/// The short cycles of heavy columns make a check's message count more than once, and this takes
/// that back: from 1 at weight 3 down to 0.6, which was best or near it on each named EG code.
float scaling_for(const Code& code)
{
    return static_cast<float>(std::clamp(1.4 - 0.13 * code.mean_column_weight(), 0.6, 1.0));
}

/// Rations the iterations of belief propagation that end in failure. It counts frames and not
/// time, so the output is still the same on every run.
class FailureBudget
{
public:
    explicit FailureBudget(const Code& code)
        : per_frame_(entries_per_symbol * static_cast<double>(code.n()) / entries_of(code)),
          longest_try_(std::max(shortest_try, entries_per_try / entries_of(code))),
          capacity_(std::max(frames_saved_up * per_frame_, 2 * longest_try_)), credit_(capacity_)
    {
    }

    /// A frame that decodes shows that the link is up, and that the next is worth more effort.
    void earn(bool decoded)
    {
        credit_ = std::min(capacity_, credit_ + per_frame_ * (decoded ? 16 : 1));
    }
    void spend(int iterations) { credit_ -= iterations; }

    /// Saves up until a try can succeed; one iteration on every frame would decode none.
    int allowance(int wanted) const
    {
        const double affordable = std::min<double>({credit_, longest_try_, 1.0 * wanted});
        return affordable < std::min<double>(wanted, shortest_try) ? 0
                                                                   : static_cast<int>(affordable);
    }

private:
    static double entries_of(const Code& code)
    {
        return static_cast<double>(code.checks().entries() * code.q());
    }

    // Message entries updated per received symbol: half an iteration a frame on eg-255-175.
    static constexpr double entries_per_symbol = 128;
    static constexpr double frames_saved_up = 1000;
    // One try may take 64 iterations on eg-255-175, but only the shortest on the long codes.
    static constexpr double entries_per_try = 1 << 22;
    static constexpr double shortest_try = 8;

    double per_frame_;
    double longest_try_;
    double capacity_;
    double credit_;
};

class Automatic final : public Algorithm
{
public:
    explicit Automatic(const Setup& setup)
        : patient_soft_iterations_(
              std::max(soft_iterations, static_cast<int>(0.75 * setup.code.mean_column_weight())))
    {
        if (setup.constellation != nullptr && setup.code.suits_voting()) {
            ijdd_ = make_ijdd(setup);
            soft_votes_ = make_soft_votes(setup);
        }
        Setup strongest = setup;
        strongest.options.schedule = "layered";
        strongest.options.scaling = scaling_for(setup.code);
        qspa_ = make_qspa(strongest);
        if (setup.options.bounded_effort) {
            budget_.emplace(setup.code);
        }
    }

    Outcome decode(const Frame& frame, int max_iterations, Symbol* word) override
    {
        const int allowed = budget_ ? budget_->allowance(max_iterations) : max_iterations;
        Outcome total{false, 0};
        if (ijdd_) {
            add(total, ijdd_->decode(frame, std::min(max_iterations, ijdd_iterations), word));
            if (!total.converged) {
                const int rounds = allowed > 0 ? patient_soft_iterations_ : soft_iterations;
                add(total, soft_votes_->decode(frame, std::min(max_iterations, rounds), word));
            }
        }
        if (!total.converged) {
            // With no iterations it only tests the first decisions, which is cheap enough for any
            // frame.
            if (allowed > 0 || !ijdd_) {
                add(total, qspa_->decode(frame, allowed, word));
            }
            if (budget_ && !total.converged) {
                budget_->spend(allowed);
            }
        }
        if (budget_) {
            budget_->earn(total.converged);
        }
        return total;
    }

    Outcome decode_log_likelihoods(const float* log_likelihoods, int max_iterations,
                                   Symbol* word) override
    {
        return qspa_->decode_log_likelihoods(log_likelihoods, max_iterations, word);
    }

private:
    // Past these counts, the next stage is the cheaper way to decode a frame.
    static constexpr int ijdd_iterations = 8;
    static constexpr int soft_iterations = 12;

    static void add(Outcome& total, Outcome stage)
    {
        total = {stage.converged, total.iterations + stage.iterations};
    }

    // On heavier columns, many rounds of soft votes still cost less than one of qspa.
    int patient_soft_iterations_;
    std::unique_ptr<Algorithm> ijdd_;
    std::unique_ptr<Algorithm> soft_votes_;
    std::unique_ptr<Algorithm> qspa_;
    std::optional<FailureBudget> budget_;
};

} // namespace

std::unique_ptr<Algorithm> make_automatic(const Setup& setup)
{
    return std::make_unique<Automatic>(setup);
}

} // namespace ijdd
