// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/code.h>
#include <ijdd_gr/constellation.h>

#include <memory>
#include <string>
#include <vector>

namespace ijdd
{

struct DecoderOptions {
    /// One of Decoder::algorithms().
    std::string algorithm = "ijdd";
    /// Rounds of correction; for `auto`, in each stage. As in the paper, `ijdd` does not test the
    /// decisions that follow round k_max.
    int max_iterations = 50;
    /// `ijdd`: the search radius r, in units of the minimum distance.
    float radius = 1.415F;
    /// `ijdd`: the lead in votes, T, from which a symbol takes the long step.
    int threshold = 3;
    /// `qspa`, `ems`: "flooding" or "layered".
    std::string schedule = "flooding";
    /// `qspa`, `ems`: factor on the checks' log-domain messages; 0 picks the algorithm's own.
    float scaling = 0;
    /// `ems`: symbols kept in a message; 0 picks a size to suit the field.
    int list_size = 0;
    /// `auto`: ration the work spent on frames that fail, so that they cannot stall a radio.
    bool bounded_effort = false;
    /// One of simd_targets(); empty picks the default.
    std::string simd;
};

struct FrameResult {
    /// The word satisfies every check and resembles the samples.
    bool converged = false;
    /// Rounds of correction; 0 if the first decisions were already a codeword.
    int iterations = 0;
    /// Symbols that differ from the first decisions.
    int corrected_symbols = 0;
    /// N0 as measured on this frame; NaN if its samples were unusable, or it had none.
    float noise_variance = 0;
    /// Es/N0 in dB from the same measurement, within +-100; NaN likewise.
    float snr_db = 0;
};

/// Throws std::invalid_argument unless there is one point for each symbol of the code's field.
IJDD_API void require_matching(const Code& code, const Constellation& constellation);

/// Detects and decodes one frame at a time. It owns its scratch memory and allocates none per
/// frame; give each thread its own.
class IJDD_API Decoder
{
public:
    /// `constellation` may be null if only decode_log_likelihoods() is used.
    Decoder(Code::sptr code, Constellation::sptr constellation, DecoderOptions options = {});
    Decoder(Decoder&&) noexcept;
    Decoder& operator=(Decoder&&) noexcept;
    ~Decoder();

    static std::vector<std::string> algorithms();

    /// n samples in, n symbols out; a frame that fails gives its last decisions.
    /// `noise_variance` is N0, or 0 to estimate it where the algorithm needs it. `corrected`, if
    /// given, gets n samples: those that `ijdd` moved, or else the decided points.
    FrameResult decode(const Sample* samples, Symbol* codeword, float noise_variance = 0,
                       Sample* corrected = nullptr);

    /// From n rows of q natural-log likelihoods, each up to a constant. For `qspa`, `ems`, `auto`.
    FrameResult decode_log_likelihoods(const float* log_likelihoods, Symbol* codeword);

    const Code::sptr& code() const;
    const Constellation::sptr& constellation() const;
    /// As given, with `simd` filled in.
    const DecoderOptions& options() const;
    /// Why this algorithm is a poor choice for this code; empty if it is not.
    std::string warning() const;

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

} // namespace ijdd
