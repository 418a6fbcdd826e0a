// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decoders/algorithm.h"

#include <array>

namespace ijdd
{

AlgorithmFactory make_ijdd;

struct RegisteredAlgorithm {
    const char* name;
    AlgorithmFactory* make;
    /// Voting needs heavy columns and samples; the others take likelihoods too.
    bool votes;
};

inline constexpr std::array registered_algorithms{
    RegisteredAlgorithm{"ijdd", make_ijdd, true},
};

} // namespace ijdd
