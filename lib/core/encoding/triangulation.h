// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "encoding/dense.h"

#include <ijdd_gr/sparse_matrix.h>

#include <vector>

namespace ijdd
{

/// An order in which most unknown symbols follow from one check each. The rest, the gap, need
/// dense algebra (Richardson and Urbanke's method).
struct Triangulation {
    struct Step {
        std::uint32_t row;
        std::uint32_t column;
        Symbol inverse; ///< of H[row, column]
    };
    std::vector<Step> steps;
    std::vector<std::uint32_t> gap_rows;
    std::vector<std::uint32_t> gap_columns;
};

Triangulation triangulate(const Field& field, const SparseMatrix& checks,
                          const SparseMatrix& symbols, std::vector<bool> unknown);

/// Words that have the columns of `gap_values` in the gap, zeros in the known positions, and that
/// satisfy the steps' checks. The result has a row for each symbol and a column for each word.
DenseMatrix complete_words(const RowArithmetic& arithmetic, const SparseMatrix& checks,
                           const Triangulation& order, const DenseMatrix& gap_values);

/// The combinations of checks that give the columns of `gap_weights` to the gap rows and cancel
/// the steps' symbols. The result has a row for each symbol and a column for each combination.
DenseMatrix complete_checks(const RowArithmetic& arithmetic, const SparseMatrix& checks,
                            const Triangulation& order, const DenseMatrix& gap_weights);

/// How each gap symbol (column) acts on each gap check (row): the Schur complement.
DenseMatrix gap_matrix(const RowArithmetic& arithmetic, const SparseMatrix& checks,
                       const Triangulation& order);

} // namespace ijdd
