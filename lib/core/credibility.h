// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame.h"

#include <ijdd_gr/code.h>

namespace ijdd
{

/// The most corrections with which chance hardly ever reaches a codeword, if `erased` symbols are
/// unknown. It is -1 if even an unchanged word could be chance.
int safe_corrections(const Code& code, std::size_t erased = 0);

/// Tells a decoded frame from a codeword that a decoder merely reached. Silence and overload can
/// slice to the all-zero word, and on a short code belief propagation finds a word in anything.
class Credibility
{
public:
    /// Both must outlive this.
    Credibility(const Code& code, const Constellation& constellation);

    bool accepts(const Frame& frame, const Fit& fit) const;

private:
    float uncoded_cost(const Frame& frame, float n0) const;

    const Constellation& constellation_;
    std::size_t n_;
    /// q^(k/n): the codewords, per symbol.
    float words_per_symbol_;
    /// So few corrections turn under one in 10,000 random words into a codeword.
    int safe_corrections_;
};

} // namespace ijdd
