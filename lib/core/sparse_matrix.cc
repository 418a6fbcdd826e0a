// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/sparse_matrix.h>

#include "errors.h"

#include <algorithm>
#include <numeric>

namespace ijdd
{

SparseMatrix::SparseMatrix(std::size_t rows, std::size_t columns, std::vector<Triplet> triplets)
    : columns_(columns)
{
    if (rows == 0 || columns == 0 || rows > max_dimension || columns > max_dimension) {
        refuse("a matrix must have 1 to ", max_dimension, " rows and columns, not ", rows, " x ",
               columns);
    }
    triplets.erase(std::remove_if(triplets.begin(), triplets.end(),
                                  [](const Triplet& entry) { return entry.value == 0; }),
                   triplets.end());
    if (triplets.size() > max_entries) {
        refuse("a matrix may have ", max_entries, " nonzero entries, not ", triplets.size());
    }

    starts_.resize(rows + 1);
    for (const auto& entry : triplets) {
        if (entry.row >= rows || entry.column >= columns) {
            refuse("entry (", entry.row, ", ", entry.column, ") lies outside a ", rows, " x ",
                   columns, " matrix");
        }
        ++starts_[entry.row + 1];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    entries_.resize(triplets.size());
    auto next = starts_;
    for (const auto& entry : triplets) {
        entries_[next[entry.row]++] = {entry.column, entry.value};
    }

    for (std::size_t i = 0; i < rows; ++i) {
        Entry* first = entries_.data() + starts_[i];
        Entry* last = entries_.data() + starts_[i + 1];
        std::sort(first, last, [](Entry a, Entry b) { return a.column < b.column; });
        const Entry* twice =
            std::adjacent_find(first, last, [](Entry a, Entry b) { return a.column == b.column; });
        if (twice != last) {
            refuse("entry (", i, ", ", twice->column, ") is given twice");
        }
    }
}

std::size_t SparseMatrix::max_row_weight() const
{
    std::size_t weight = 0;
    for (std::size_t i = 0; i < rows(); ++i) {
        weight = std::max(weight, row(i).size());
    }
    return weight;
}

SparseMatrix SparseMatrix::transposed() const
{
    std::vector<Triplet> triplets;
    triplets.reserve(entries());
    for (std::uint32_t i = 0; i < rows(); ++i) {
        for (const auto& entry : row(i)) {
            triplets.push_back({entry.column, i, entry.value});
        }
    }
    return {columns_, rows(), std::move(triplets)};
}

} // namespace ijdd
