// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/sparse_matrix.h>

namespace ijdd
{

/// One component of the syndrome of `word`.
inline Symbol check_sum(const Field& field, SparseMatrix::Row row, const Symbol* word)
{
    Symbol sum = 0;
    for (const auto& [j, coefficient] : row) {
        sum ^= field.multiply(coefficient, word[j]);
    }
    return sum;
}

} // namespace ijdd
