// SPDX-License-Identifier: GPL-3.0-or-later
#include "preamble_detector.h"

#include "air_format.h"

#include <cmath>

namespace ijdd::modem
{
namespace
{

constexpr std::size_t per_symbol = 2;
constexpr std::size_t pattern_length = preamble_symbols - 1;
constexpr std::size_t carried_steps = (pattern_length - 1) * per_symbol;
/// DC is removed over pieces this short so that a strong burst cannot bury a weak one behind it.
constexpr std::size_t piece = 32 * per_symbol;
constexpr std::size_t max_pieces = 16;
/// A preamble scores about 0.45 at an Es/N0 of 0 dB. Noise passes at about one instant in 10,000
/// (exp(-126 * 0.28^2) if its steps were independent), and the header reader discards those.
constexpr float threshold = 0.28F;
/// A peak must stand this many instants, so that an echo is not taken for another preamble.
constexpr int peak_wait = 8 * per_symbol;

} // namespace

PreambleDetector::PreambleDetector(double samples_per_symbol)
    : samples_per_symbol_(samples_per_symbol), filter_(samples_per_symbol, 3),
      phases_(per_symbol + max_pieces * piece), steps_(carried_steps + max_pieces * piece),
      correlation_(max_pieces * piece)
{
    for (std::size_t i = 0; i < pattern_length; ++i) {
        pattern_.push_back(preamble()[i] * preamble()[i + 1] / pattern_length);
    }
}

void PreambleDetector::scan(const SampleHistory& history, std::deque<Tuning>& candidates)
{
    const double step = samples_per_symbol_ / per_symbol;
    for (;;) {
        const double ahead = static_cast<double>(history.end() - filter_.reach() - origin_) - 1;
        if (ahead < piece * step) {
            return;
        }
        const auto pieces = static_cast<std::size_t>(ahead / (piece * step));
        const std::size_t count = std::min(pieces, max_pieces) * piece;
        take_phase_steps(history, count);
        correlate(steps_.at(0), pattern_, per_symbol, count, correlation_.at(0));
        pick_peaks(count, candidates);

        for (std::size_t i = 0; i < carried_steps; ++i) {
            steps_.set(i, steps_[count + i]);
        }
        double whole = 0;
        fraction_ = std::modf(fraction_ + static_cast<double>(count) * step, &whole);
        origin_ += static_cast<std::int64_t>(whole);
    }
}

std::int64_t PreambleDetector::scanned_until() const
{
    return origin_ - std::llround((preamble_symbols + peak_wait) * samples_per_symbol_);
}

void PreambleDetector::take_phase_steps(const SampleHistory& history, std::size_t count)
{
    const Output fresh = phases_.at(per_symbol);
    filter_.sample(history, origin_, fraction_, samples_per_symbol_ / per_symbol, count, fresh);
    for (std::size_t i = 0; i < count; i += piece) {
        keep_phase(fresh + i, sum(fresh + i, piece) / float{piece}, piece, fresh + i);
    }
    multiply_conjugate(fresh, phases_.at(0), count, steps_.at(carried_steps));
    for (std::size_t i = 0; i < per_symbol; ++i) {
        phases_.set(i, phases_[count + i]);
    }
}

void PreambleDetector::pick_peaks(std::size_t count, std::deque<Tuning>& candidates)
{
    for (std::size_t i = 0; i < count; ++i) {
        const float power = std::norm(correlation_[i]);
        if (power > threshold * threshold && power > peak_power_) {
            const double symbols = static_cast<double>(i) / per_symbol - pattern_length;
            const double start = fraction_ + symbols * samples_per_symbol_;
            peak_.origin = origin_ + std::llround(start);
            peak_.start = start - std::round(start);
            peak_.period = samples_per_symbol_;
            peak_.frequency = std::arg(correlation_[i]) / samples_per_symbol_;
            peak_power_ = power;
            peak_age_ = 0;
        } else if (peak_power_ > 0 && ++peak_age_ == peak_wait) {
            candidates.push_back(peak_);
            peak_power_ = 0;
        }
    }
}

} // namespace ijdd::modem
