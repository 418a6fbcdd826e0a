// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/errors_between.h>
#include <ijdd_gr/simulator.h>

#include <chrono>
#include <cmath>

namespace ijdd
{
namespace
{

// Frames share a random stream in runs of about this many symbols, which hides the cost of seeding.
constexpr std::size_t symbols_per_stream = std::size_t{1} << 14;

} // namespace

Simulator::Simulator(Decoder decoder, const Trial& trial)
    : decoder_(std::move(decoder)), code_(*decoder_.code()),
      encoder_(decoder_.code(), decoder_.options().simd), trial_(trial), message_(code_.k()),
      decoded_(code_.k()), word_(code_.n())
{
    const int bits = code_.field().bits();
    const auto& constellation = decoder_.constellation();
    noise_variance_ =
        static_cast<float>(constellation ? noise_variance_at(trial.ebn0_db, bits * code_.rate(),
                                                             constellation->mean_energy())
                                         : noise_variance_at(trial.ebn0_db, code_.rate()));
    // Two BPSK bits ride on one complex sample, whose parts are independent channels.
    samples_.resize(constellation ? code_.n() : (code_.n() * bits + 1) / 2);
    log_likelihoods_.resize(constellation ? 0 : code_.n() * code_.q());
}

std::vector<TrialCounts> Simulator::run(std::uint64_t first, std::uint64_t frames,
                                        std::uint64_t max_word_errors)
{
    const std::uint64_t per_stream = std::max<std::size_t>(symbols_per_stream / code_.n(), 1);
    // Each Eb/N0 has noise of its own, so that the points of a curve are independent.
    const auto point = static_cast<std::uint64_t>(std::llround(trial_.ebn0_db * 1000)) << 44;
    std::vector<TrialCounts> history;
    TrialCounts counts;
    const auto stream_of = [&](std::uint64_t frame) {
        return RandomSource(trial_.seed, point + frame / per_stream, decoder_.options().simd);
    };
    RandomSource random = stream_of(first);
    for (std::uint64_t f = first - first % per_stream;
         f < first + frames && counts.word_errors < max_word_errors; ++f) {
        if (f > first && f % per_stream == 0) {
            random = stream_of(f);
        }
        send(random);
        if (f < first) {
            continue;
        }
        const auto started = std::chrono::steady_clock::now();
        const FrameResult result = receive();
        counts.decoder_seconds +=
            std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
        ++counts.frames;
        counts.iterations += result.iterations;
        if (decoded_ != message_) {
            const Errors errors = errors_between(message_.data(), decoded_.data(), code_.k());
            counts.bit_errors += errors.bits;
            counts.symbol_errors += errors.symbols;
            ++counts.word_errors;
            counts.undetected_errors += result.converged ? 1 : 0;
            history.push_back(counts);
        }
    }
    history.push_back(counts);
    return history;
}

void Simulator::send(RandomSource& random)
{
    random.draw_symbols(code_.q(), code_.k(), message_.data());
    encoder_.encode(message_.data(), word_.data());
    if (const auto& constellation = decoder_.constellation()) {
        constellation->map(word_.data(), code_.n(), samples_.data());
    } else {
        samples_.back() = {};
        auto* level = reinterpret_cast<float*>(samples_.data());
        for (const Symbol symbol : word_) {
            for (int bit = 0; bit < code_.field().bits(); ++bit) {
                *level++ = ((symbol >> bit) & 1) != 0 ? -1.0F : 1.0F;
            }
        }
    }
    random.add_noise(samples_.data(), samples_.size(), noise_variance_, samples_.data());
}

FrameResult Simulator::receive()
{
    FrameResult result;
    if (decoder_.constellation()) {
        result = decoder_.decode(samples_.data(), word_.data(),
                                 trial_.known_noise ? noise_variance_ : 0);
    } else {
        measure_bpsk();
        result = decoder_.decode_log_likelihoods(log_likelihoods_.data(), word_.data());
    }
    code_.extract_message(word_.data(), decoded_.data());
    return result;
}

void Simulator::measure_bpsk()
{
    const auto* level = reinterpret_cast<const float*>(samples_.data());
    for (std::size_t j = 0; j < code_.n(); ++j) {
        float* row = &log_likelihoods_[j * code_.q()];
        for (int known = 1; known < code_.q(); known *= 2) {
            const float cost_of_one = 4 * *level++ / noise_variance_;
            for (int a = 0; a < known; ++a) {
                row[known + a] = row[a] - cost_of_one;
            }
        }
    }
}

} // namespace ijdd
