// SPDX-License-Identifier: GPL-3.0-or-later
#include "encoding/triangulation.h"

#include "errors.h"

#include <algorithm>
#include <functional>
#include <queue>

namespace ijdd
{
namespace
{

// Elimination takes time with the cube of the gap: about a minute at this size.
constexpr std::size_t max_gap = 12288;

/// Hands out the unused check with the fewest unknown symbols.
class CheckQueue
{
public:
    CheckQueue(const SparseMatrix& checks, const std::vector<bool>& unknown)
        : unknowns_(checks.rows())
    {
        for (std::uint32_t i = 0; i < checks.rows(); ++i) {
            for (const auto& entry : checks.row(i)) {
                unknowns_[i] += unknown[entry.column] ? 1 : 0;
            }
            queue_.emplace(unknowns_[i], i);
        }
    }

    void make_known(SparseMatrix::Row column)
    {
        for (const auto& entry : column) {
            queue_.emplace(--unknowns_[entry.column], entry.column);
        }
    }

    bool pop(std::uint32_t& row)
    {
        while (!queue_.empty()) {
            const auto [count, i] = queue_.top();
            queue_.pop();
            if (count > 0 && count == unknowns_[i]) {
                row = i;
                return true;
            }
        }
        return false;
    }

private:
    using Item = std::pair<std::uint32_t, std::uint32_t>;
    std::vector<std::uint32_t> unknowns_;
    std::priority_queue<Item, std::vector<Item>, std::greater<>> queue_;
};

void append_marked(const std::vector<bool>& marks, std::vector<std::uint32_t>& indices)
{
    for (std::uint32_t index = 0; index < marks.size(); ++index) {
        if (marks[index]) {
            indices.push_back(index);
        }
    }
}

} // namespace

Triangulation triangulate(const Field& field, const SparseMatrix& checks,
                          const SparseMatrix& symbols, std::vector<bool> unknown)
{
    Triangulation order;
    std::vector<bool> unused(checks.rows(), true);
    CheckQueue queue(checks, unknown);
    for (std::uint32_t i = 0; queue.pop(i);) {
        // Heavy columns go to the gap, because each brings more checks closer to being solved.
        const SparseMatrix::Entry* lightest = nullptr;
        for (const auto& entry : checks.row(i)) {
            if (unknown[entry.column] &&
                (lightest == nullptr ||
                 symbols.row(entry.column).size() < symbols.row(lightest->column).size())) {
                lightest = &entry;
            }
        }
        for (const auto& entry : checks.row(i)) {
            if (!unknown[entry.column]) {
                continue;
            }
            unknown[entry.column] = false;
            queue.make_known(symbols.row(entry.column));
            if (&entry == lightest) {
                order.steps.push_back({i, entry.column, field.inverse(entry.value)});
            } else {
                order.gap_columns.push_back(entry.column);
            }
        }
        unused[i] = false;
    }
    append_marked(unknown, order.gap_columns);
    append_marked(unused, order.gap_rows);
    if (order.gap_columns.size() > max_gap) {
        refuse("H is too large and too dense to prepare an encoder for: ", order.gap_columns.size(),
               " parity symbols need dense elimination, and the limit is ", max_gap);
    }
    return order;
}

DenseMatrix complete_words(const RowArithmetic& arithmetic, const SparseMatrix& checks,
                           const Triangulation& order, const DenseMatrix& gap_values)
{
    DenseMatrix words(checks.columns(), gap_values.columns());
    for (std::size_t g = 0; g < order.gap_columns.size(); ++g) {
        std::copy_n(gap_values.row(g), words.stride(), words.row(order.gap_columns[g]));
    }
    for (const auto& step : order.steps) {
        for (const auto& [j, value] : checks.row(step.row)) {
            if (j != step.column) {
                arithmetic.add_multiple(arithmetic.field().multiply(value, step.inverse),
                                        words.row(j), words.stride(), words.row(step.column));
            }
        }
    }
    return words;
}

DenseMatrix complete_checks(const RowArithmetic& arithmetic, const SparseMatrix& checks,
                            const Triangulation& order, const DenseMatrix& gap_weights)
{
    DenseMatrix sums(checks.columns(), gap_weights.columns());
    for (std::size_t g = 0; g < order.gap_rows.size(); ++g) {
        for (const auto& [j, value] : checks.row(order.gap_rows[g])) {
            arithmetic.add_multiple(value, gap_weights.row(g), sums.stride(), sums.row(j));
        }
    }
    Buffer<Symbol> weights(sums.stride());
    for (auto step = order.steps.rbegin(); step != order.steps.rend(); ++step) {
        std::copy_n(sums.row(step->column), sums.stride(), weights.begin());
        for (const auto& [j, value] : checks.row(step->row)) {
            arithmetic.add_multiple(arithmetic.field().multiply(value, step->inverse),
                                    weights.data(), sums.stride(), sums.row(j));
        }
    }
    return sums;
}

DenseMatrix gap_matrix(const RowArithmetic& arithmetic, const SparseMatrix& checks,
                       const Triangulation& order)
{
    // In strips, so that memory grows with N and not with N times the gap.
    constexpr std::size_t strip = 256;
    const std::size_t gap = order.gap_columns.size();
    DenseMatrix result(order.gap_rows.size(), gap);
    for (std::size_t first = 0; first < gap; first += strip) {
        DenseMatrix units(gap, std::min(strip, gap - first));
        for (std::size_t g = 0; g < units.columns(); ++g) {
            units.row(first + g)[g] = 1;
        }
        const DenseMatrix words = complete_words(arithmetic, checks, order, units);
        for (std::size_t g = 0; g < order.gap_rows.size(); ++g) {
            for (const auto& [j, value] : checks.row(order.gap_rows[g])) {
                arithmetic.add_multiple(value, words.row(j), words.stride(), result.row(g) + first);
            }
        }
    }
    return result;
}

} // namespace ijdd
