// SPDX-License-Identifier: GPL-3.0-or-later
#include "structure.h"

#include <algorithm>
#include <numeric>

namespace ijdd
{
namespace
{

// Smaller blocks would leave most lanes of a vector empty.
constexpr std::size_t min_circulant_size = 7;

/// Spreads scales outward from `root`; false on meeting an entry that contradicts them.
bool spread_scales(const Field& field, const SparseMatrix& checks, const SparseMatrix& symbols,
                   std::uint32_t root, Structure& found)
{
    found.row_scales[root] = 1;
    std::vector<std::uint32_t> pending{root};
    while (!pending.empty()) {
        const auto i = pending.back();
        pending.pop_back();
        for (const auto& [j, value] : checks.row(i)) {
            const Symbol scale = field.divide(value, found.row_scales[i]);
            if (found.column_scales[j] != 0) {
                if (found.column_scales[j] != scale) {
                    return false;
                }
                continue;
            }
            found.column_scales[j] = scale;
            for (const auto& [neighbour, coefficient] : symbols.row(j)) {
                if (found.row_scales[neighbour] == 0) {
                    found.row_scales[neighbour] = field.divide(coefficient, scale);
                    pending.push_back(neighbour);
                }
            }
        }
    }
    return true;
}

bool has_circulant_blocks(const SparseMatrix& checks, std::size_t size)
{
    for (std::size_t i = 0; i < checks.rows(); ++i) {
        const auto first_row = checks.row(i - i % size);
        const auto row = checks.row(i);
        if (row.size() != first_row.size()) {
            return false;
        }
        for (const auto& entry : first_row) {
            const std::size_t column = entry.column / size * size + (entry.column + i) % size;
            const auto* match = std::partition_point(
                row.begin(), row.end(), [&](const auto& other) { return other.column < column; });
            if (match == row.end() || match->column != column) {
                return false;
            }
        }
    }
    return true;
}

} // namespace

Structure find_structure(const Field& field, const SparseMatrix& checks,
                         const SparseMatrix& symbols)
{
    Structure found;
    found.row_scales.resize(checks.rows());
    found.column_scales.resize(checks.columns());
    for (std::uint32_t i = 0; i < checks.rows(); ++i) {
        if (found.row_scales[i] == 0 && !spread_scales(field, checks, symbols, i, found)) {
            return {};
        }
    }
    std::replace(found.column_scales.begin(), found.column_scales.end(), Symbol{0}, Symbol{1});

    const std::size_t common = std::gcd(checks.rows(), checks.columns());
    for (auto size = static_cast<std::uint32_t>(common); size >= min_circulant_size; --size) {
        if (common % size == 0 && has_circulant_blocks(checks, size)) {
            found.circulant_size = size;
            for (std::uint32_t i = 0; i < checks.rows(); i += size) {
                for (const auto& entry : checks.row(i)) {
                    found.diagonals.push_back({i / size, entry.column / size, entry.column % size});
                }
            }
            break;
        }
    }
    return found;
}

} // namespace ijdd
