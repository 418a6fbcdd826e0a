// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizer.h"

#include "least_squares.h"

#include <cmath>
#include <functional>

namespace ijdd::modem
{
namespace
{

void conjugate(Signal& signal)
{
    float* imaginary = signal.at(0).im;
    std::transform(imaginary, imaginary + signal.size(), imaginary, std::negate<>());
}

/// What a constant becomes when the carrier is removed.
void tuned_constant(const Tuning& tuning, std::size_t symbols, Signal& out)
{
    constexpr std::size_t tile = 4096;
    out.assign_zeros(symbols);
    for (std::size_t i = 0; i < symbols; i += tile) {
        const double phase = -tuning.frequency * tuning.time_of(static_cast<double>(i));
        rotate(out.at(i), -1, Sample(std::polar(1.0, phase)), -tuning.frequency * tuning.period,
               std::min(tile, symbols - i), out.at(i));
    }
}

} // namespace

Equalizer::Equalizer(double samples_per_symbol) : filter_(samples_per_symbol, 6) {}

std::int64_t Equalizer::needed_until(const Tuning& tuning, std::size_t symbols) const
{
    const auto end = static_cast<double>(symbols + taps_ahead);
    return tuning.origin + std::llround(tuning.time_of(end)) + filter_.reach();
}

Input Equalizer::load(const SampleHistory& history, const Tuning& tuning, std::size_t symbols)
{
    symbols_ = symbols;
    received_.resize(taps_behind + symbols + taps_ahead);
    filter_.tune_and_sample(history, tuning, -double{taps_behind}, 1, received_.size(),
                            received_.at(0));
    // The receiver's imbalance adds the conjugate of its input, which lies at the opposite offset.
    Tuning opposite = tuning;
    opposite.frequency = -tuning.frequency;
    receiver_image_.resize(symbols);
    filter_.tune_and_sample(history, opposite, 0, 1, symbols, receiver_image_.at(0));
    conjugate(receiver_image_);
    tuned_constant(tuning, symbols, receiver_dc_);
    return received_.at(taps_behind);
}

void Equalizer::mirror_about_carrier(const Signal& gains)
{
    transmitter_image_.resize(symbols_);
    const Output image = transmitter_image_.at(0);
    keep_phase(gains.at(0), 0, symbols_, image);
    multiply(image, image, symbols_, image);
    multiply_conjugate(image, received_.at(taps_behind), symbols_, image);
}

void Equalizer::equalize(const Training& training, const Signal& gains, Signal& out)
{
    mirror_about_carrier(gains);
    // The carrier leak is a constant among the symbols, so its term is the gain itself.
    std::vector<Input> terms = {received_.at(taps_behind), receiver_image_.at(0),
                                transmitter_image_.at(0), receiver_dc_.at(0), gains.at(0)};
    for (std::size_t tap = 0; tap <= taps_behind + taps_ahead; ++tap) {
        if (tap != taps_behind) {
            terms.emplace_back(received_.at(tap));
        }
    }
    known_terms_.resize(terms.size());
    for (std::size_t i = 0; i < terms.size(); ++i) {
        training.gather(terms[i], known_terms_[i]);
    }
    training.gather(gains.at(0), wanted_);
    multiply(wanted_.at(0), training.symbols.at(0), training.size(), wanted_.at(0));

    const std::vector<Sample> weights = fit_sparse_weights(known_terms_, wanted_);
    out.assign_zeros(symbols_);
    for (std::size_t i = 0; i < terms.size(); ++i) {
        if (weights[i] != Sample(0)) {
            add_scaled(terms[i], weights[i], symbols_, out.at(0));
        }
    }
}

} // namespace ijdd::modem
