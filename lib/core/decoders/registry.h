// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decoders/algorithm.h"

#include <array>

namespace ijdd
{

AlgorithmFactory make_ijdd, make_soft_votes, make_qspa, make_ems, make_automatic;

struct RegisteredAlgorithm {
    const char* name;
    AlgorithmFactory* make;
    /// Voting needs heavy columns and samples; the others take likelihoods too.
    bool votes;
};

inline constexpr std::array registered_algorithms{
    RegisteredAlgorithm{"ijdd", make_ijdd, true},
    RegisteredAlgorithm{"ijdd-soft", make_soft_votes, true},
    RegisteredAlgorithm{"qspa", make_qspa, false},
    RegisteredAlgorithm{"ems", make_ems, false},
    RegisteredAlgorithm{"auto", make_automatic, false},
};

} // namespace ijdd
