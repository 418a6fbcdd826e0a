// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame.h"

#include <ijdd_gr/code.h>

namespace ijdd
{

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
    int safe_corrections_ = 0;
};

} // namespace ijdd
