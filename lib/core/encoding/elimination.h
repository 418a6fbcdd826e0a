// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "encoding/dense.h"

#include <vector>

namespace ijdd
{

/// Of `order`, the rows that are independent of those before them.
std::vector<std::uint32_t> independent_rows(const RowArithmetic& arithmetic,
                                            const DenseMatrix& matrix,
                                            const std::vector<std::uint32_t>& order);

/// A basis of {y : y * matrix = 0}, one vector to a row.
DenseMatrix left_null_space(const RowArithmetic& arithmetic, const DenseMatrix& matrix);

/// The inverse of the square matrix made of `rows`, which must be independent.
DenseMatrix inverse_of_rows(const RowArithmetic& arithmetic, const DenseMatrix& matrix,
                            const std::vector<std::uint32_t>& rows);

} // namespace ijdd
