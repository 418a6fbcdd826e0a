// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "matched_filter.h"
#include "training.h"

namespace ijdd::modem
{

/// Cancels what is linear in the received signal or known up to a factor: echoes, the IQ imbalance
/// of either radio, the receiver's DC and the transmitter's carrier leak. The output is a weighted
/// sum of one term for each, and the weights are fitted afresh to every frame's known symbols.
class Equalizer
{
public:
    /// Taps on later and on earlier symbols. An echo two symbols late is cancelled to third order.
    static constexpr std::size_t taps_ahead = 3;
    static constexpr std::size_t taps_behind = 6;

    explicit Equalizer(double samples_per_symbol);

    /// The history must reach this sample to load a frame of this many symbols.
    std::int64_t needed_until(const Tuning& tuning, std::size_t symbols) const;
    /// Filters a frame, and returns its symbols as they are before equalising.
    Input load(const SampleHistory& history, const Tuning& tuning, std::size_t symbols);
    /// Leaves each symbol times its gain in `out`.
    void equalize(const Training& training, const Signal& gains, Signal& out);

private:
    void mirror_about_carrier(const Signal& gains);

    MatchedFilter filter_;
    std::size_t symbols_ = 0;
    Signal received_;
    Signal receiver_image_;
    Signal transmitter_image_;
    Signal receiver_dc_;
    std::vector<Signal> known_terms_;
    Signal wanted_;
};

} // namespace ijdd::modem
