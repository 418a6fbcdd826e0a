// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/decoder.h>
#include <ijdd_gr/simd.h>

#include "credibility.h"
#include "decoders/registry.h"
#include "errors.h"

#include <cmath>
#include <iomanip>
#include <limits>

namespace ijdd
{
namespace
{

constexpr int iteration_limit = 10000;
constexpr float unmeasured = std::numeric_limits<float>::quiet_NaN();

const RegisteredAlgorithm& find_algorithm(const std::string& name)
{
    for (const auto& algorithm : registered_algorithms) {
        if (name == algorithm.name) {
            return algorithm;
        }
    }
    refuse("unknown algorithm '", name, "'; choose from ", listed(Decoder::algorithms()));
}

void validate(const DecoderOptions& options)
{
    if (options.max_iterations < 1 || options.max_iterations > iteration_limit) {
        refuse("max_iterations must be from 1 to ", iteration_limit, ", not ",
               options.max_iterations);
    }
    if (!(options.radius > 0) || std::isinf(options.radius)) {
        refuse("radius must be finite and above 0, not ", options.radius);
    }
    if (options.threshold < 0) {
        refuse("threshold must be 0 or more, not ", options.threshold);
    }
    if (options.schedule != "flooding" && options.schedule != "layered") {
        refuse("unknown schedule '", options.schedule, "'; choose from flooding, layered");
    }
    if (!(options.scaling >= 0 && options.scaling <= 1)) {
        refuse("scaling must be above 0 and at most 1 (or 0 for the default), not ",
               options.scaling);
    }
    if (options.list_size < 0 || options.list_size == 1) {
        refuse("list_size must be 2 or more (or 0 for the default), not ", options.list_size);
    }
}

} // namespace

void require_matching(const Code& code, const Constellation& constellation)
{
    if (constellation.q() != code.q()) {
        refuse("the constellation has ", constellation.q(), " points, but a code over GF(",
               code.q(), ") needs ", code.q());
    }
}

class Decoder::Impl
{
public:
    Impl(Code::sptr code_, Constellation::sptr constellation_, DecoderOptions options_)
        : code(std::move(code_)), constellation(std::move(constellation_)),
          options(std::move(options_)), votes(find_algorithm(options.algorithm).votes),
          frame_(code->n())
    {
        validate(options);
        if (!constellation && votes) {
            refuse("'", options.algorithm, "' works on samples, so it needs a constellation");
        }
        if (constellation) {
            require_matching(*code, *constellation);
        }
        if (options.simd.empty()) {
            options.simd = default_simd_target();
        }
        const Target target = resolve_target(options.simd);
        algorithm_ =
            find_algorithm(options.algorithm).make({*code, constellation.get(), options, target});
        if (constellation) {
            detector_ = make_detector(*constellation, code->n(), target);
            credibility_ = std::make_unique<Credibility>(*code, *constellation);
            // One sample 1000 times too large is enough, or noise 30 dB above the signal.
            max_residual_ =
                constellation->mean_energy() * (1e3F + 1e6F / static_cast<float>(code->n()));
        }
    }

    FrameResult decode(const Sample* samples, Symbol* word, float noise_variance, Sample* corrected)
    {
        if (!constellation) {
            refuse("this decoder has no constellation, so it takes only log-likelihoods");
        }
        if (!(noise_variance >= 0) || std::isinf(noise_variance)) {
            refuse("noise_variance must be finite and not negative, not ", noise_variance);
        }
        frame_.samples = samples;
        frame_.given_noise_variance = noise_variance;
        detector_->detect(frame_);
        if (!(frame_.residual <= max_residual_)) {
            return give_up(word, corrected);
        }

        const Outcome outcome = algorithm_->decode(frame_, options.max_iterations, word);
        if (corrected != nullptr && !algorithm_->moved_samples(frame_, corrected)) {
            constellation->map(word, code->n(), corrected);
        }
        const Fit fit = detector_->fit(frame_, word);
        const bool converged = outcome.converged && credibility_->accepts(frame_, fit);
        const float measured =
            converged ? fit.residual : constellation->noise_variance_from_residual(frame_.residual);
        const float snr_db = 10 * std::log10(constellation->mean_energy() / measured);
        return {converged, outcome.iterations, fit.changed, measured,
                std::clamp(snr_db, -100.0F, 100.0F)};
    }

    FrameResult decode_log_likelihoods(const float* log_likelihoods, Symbol* word)
    {
        if (votes) {
            refuse("'", options.algorithm, "' works on samples; for log-likelihoods choose qspa, ",
                   "ems or auto");
        }
        if (!decide_from_likelihoods(log_likelihoods)) {
            return give_up(word, nullptr);
        }
        const Outcome outcome =
            algorithm_->decode_log_likelihoods(log_likelihoods, options.max_iterations, word);
        int changed = 0;
        for (std::size_t j = 0; j < code->n(); ++j) {
            changed += word[j] != frame_.decisions[j] ? 1 : 0;
        }
        return {outcome.converged, outcome.iterations, changed, unmeasured, unmeasured};
    }

    Code::sptr code;
    Constellation::sptr constellation;
    DecoderOptions options;
    bool votes;

private:
    /// False if a row has a NaN or no finite maximum, or if under K rows favour any symbol: the
    /// rest are erasures, and too many of those would "decode" to the all-zero word.
    bool decide_from_likelihoods(const float* row)
    {
        std::size_t informative = 0;
        bool usable = true;
        const int q = code->q();
        for (std::size_t j = 0; j < code->n(); ++j, row += q) {
            const float* best = std::max_element(row, row + q);
            frame_.decisions[j] = static_cast<Symbol>(best - row);
            informative += std::count(row, row + q, *best) < q ? 1 : 0;
            usable = usable && std::isfinite(*best) &&
                     std::none_of(row, row + q, [](float value) { return std::isnan(value); });
        }
        return usable && informative >= code->k();
    }

    FrameResult give_up(Symbol* word, Sample* corrected) const
    {
        std::copy_n(frame_.decisions.begin(), code->n(), word);
        if (corrected != nullptr) {
            std::fill_n(corrected, code->n(), Sample{});
        }
        return {false, 0, 0, unmeasured, unmeasured};
    }

    Frame frame_;
    std::unique_ptr<Detector> detector_;
    std::unique_ptr<Algorithm> algorithm_;
    std::unique_ptr<Credibility> credibility_;
    float max_residual_ = 0;
};

Decoder::Decoder(Code::sptr code, Constellation::sptr constellation, DecoderOptions options)
{
    if (!code) {
        refuse("a decoder needs a code");
    }
    impl_ = std::make_unique<Impl>(std::move(code), std::move(constellation), std::move(options));
}

Decoder::Decoder(Decoder&&) noexcept = default;
Decoder& Decoder::operator=(Decoder&&) noexcept = default;
Decoder::~Decoder() = default;

std::vector<std::string> Decoder::algorithms()
{
    std::vector<std::string> names;
    names.reserve(registered_algorithms.size());
    for (const auto& algorithm : registered_algorithms) {
        names.emplace_back(algorithm.name);
    }
    return names;
}

FrameResult Decoder::decode(const Sample* samples, Symbol* codeword, float noise_variance,
                            Sample* corrected)
{
    return impl_->decode(samples, codeword, noise_variance, corrected);
}

FrameResult Decoder::decode_log_likelihoods(const float* log_likelihoods, Symbol* codeword)
{
    return impl_->decode_log_likelihoods(log_likelihoods, codeword);
}

const Code::sptr& Decoder::code() const
{
    return impl_->code;
}

const Constellation::sptr& Decoder::constellation() const
{
    return impl_->constellation;
}

const DecoderOptions& Decoder::options() const
{
    return impl_->options;
}

std::string Decoder::warning() const
{
    const Code& code = *impl_->code;
    if (!impl_->votes || code.suits_voting()) {
        return "";
    }
    return concatenate(
        "'", impl_->options.algorithm, "' decodes by voting, which needs heavy columns, but this ",
        "code's mean column weight is ", std::setprecision(2), code.mean_column_weight(),
        "; it will correct few errors. Choose 'auto', 'qspa' or 'ems'.");
}

} // namespace ijdd
