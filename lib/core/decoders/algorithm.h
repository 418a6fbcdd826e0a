// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame.h"
#include "simd/targets.h"

#include <ijdd_gr/decoder.h>

#include <memory>
#include <stdexcept>

namespace ijdd
{

/// What an algorithm is made from. The code and constellation outlive it.
struct Setup {
    const Code& code;
    const Constellation* constellation;
    DecoderOptions options;
    Target target;
};

struct Outcome {
    bool converged;
    int iterations;
};

/// Tests the decisions and, unless they are a codeword, improves them, up to `max_iterations`
/// times. `improve` gets whether this is the first time.
template <class Test, class Improve>
inline Outcome iterate_until(const Test& is_codeword, int max_iterations, const Improve& improve)
{
    for (int k = 0;; ++k) {
        const bool converged = is_codeword();
        if (converged || k == max_iterations) {
            return {converged, k};
        }
        improve(k == 0);
    }
}

/// `word` gets the last decisions, whether or not they are a codeword.
class Algorithm
{
public:
    virtual ~Algorithm() = default;

    virtual Outcome decode(const Frame& frame, int max_iterations, Symbol* word) = 0;

    /// Only called if the algorithm is registered as taking likelihoods.
    virtual Outcome decode_log_likelihoods(const float* /*log_likelihoods*/, int /*max_iterations*/,
                                           Symbol* /*word*/)
    {
        throw std::logic_error("this algorithm takes no likelihoods");
    }

    /// After decode(), the samples as the algorithm moved them; false if it moves none.
    virtual bool moved_samples(const Frame& /*frame*/, Sample* /*samples*/) { return false; }
};

using AlgorithmFactory = std::unique_ptr<Algorithm>(const Setup&);

/// `vectorised` gives null for a code that it cannot take.
inline std::unique_ptr<Algorithm> vectorised_or_plain(AlgorithmFactory* vectorised,
                                                      AlgorithmFactory* plain, const Setup& setup)
{
    auto algorithm = setup.target == plain_target ? nullptr : vectorised(setup);
    return algorithm ? std::move(algorithm) : plain(setup);
}

} // namespace ijdd
