// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "encoding/triangulation.h"
#include "structure.h"

namespace ijdd
{

/// How to fill in the parity symbols: run the steps with a zero gap, turn the gap rows' check sums
/// into the gap symbols, and run the steps again.
struct EncodingPlan {
    std::vector<bool> is_parity;
    /// Its gap is square and invertible; redundant rows are left out.
    Triangulation order;
    /// Row g is what the gap symbols must be to cancel a check sum of 1 in gap row g.
    DenseMatrix gap_solution;
};

EncodingPlan plan_encoding(const Field& field, const SparseMatrix& checks,
                           const SparseMatrix& symbols, const Structure& structure);

} // namespace ijdd
