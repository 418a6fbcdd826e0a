// SPDX-License-Identifier: GPL-3.0-or-later
#include "encoding/plan.h"

#include "encoding/elimination.h"
#include "simd/targets.h"

#include <algorithm>
#include <numeric>

namespace ijdd
{
namespace
{

// Up to here, a vectorised syndrome and a dense product beat substitution.
constexpr std::size_t max_rank_without_steps = 2048;

std::vector<std::uint32_t> range(std::size_t first, std::size_t last)
{
    std::vector<std::uint32_t> indices(last - first);
    std::iota(indices.begin(), indices.end(), first);
    return indices;
}

std::vector<bool> last_columns(std::size_t n, std::size_t count)
{
    std::vector<bool> marks(n - count, false);
    marks.resize(n, true);
    return marks;
}

/// size - deg gcd(b(x), x^size - 1) over GF(2), for one circulant with first row b.
std::size_t circulant_rank(const Structure& structure)
{
    const std::size_t size = structure.circulant_size;
    std::vector<std::uint8_t> dividend(size + 1);
    dividend.front() = dividend.back() = 1;
    std::vector<std::uint8_t> divisor(structure.diagonals.back().shift + 1);
    for (const auto& diagonal : structure.diagonals) {
        divisor[diagonal.shift] = 1;
    }
    while (!divisor.empty()) {
        while (dividend.size() >= divisor.size()) {
            std::uint8_t* top = dividend.data() + dividend.size() - divisor.size();
            std::transform(divisor.begin(), divisor.end(), top, top, std::bit_xor<>());
            while (!dividend.empty() && dividend.back() == 0) {
                dividend.pop_back();
            }
        }
        dividend.swap(divisor);
    }
    return size - (dividend.size() - 1);
}

/// The columns that are independent of those after them. Most are among the last M, so start
/// from these, drop the dependent ones, and add earlier ones for the checks still uncovered.
std::vector<bool> find_parity(const RowArithmetic& arithmetic, const SparseMatrix& checks,
                              const SparseMatrix& symbols)
{
    const std::size_t n = checks.columns();
    const std::size_t first = n - std::min(n, checks.rows());
    auto parity = last_columns(n, n - first);
    const auto order = triangulate(arithmetic.field(), checks, symbols, parity);
    const DenseMatrix gap = gap_matrix(arithmetic, checks, order);

    const DenseMatrix dependencies = left_null_space(arithmetic, gap.transposed()).transposed();
    if (dependencies.columns() == 0) {
        return parity;
    }
    for (const auto j :
         independent_rows(arithmetic, complete_words(arithmetic, checks, order, dependencies),
                          range(first, n))) {
        parity[j] = false;
    }
    if (first > 0) {
        const DenseMatrix uncovered = left_null_space(arithmetic, gap).transposed();
        auto earlier = range(0, first);
        std::reverse(earlier.begin(), earlier.end());
        for (const auto j : independent_rows(
                 arithmetic, complete_checks(arithmetic, checks, order, uncovered), earlier)) {
            parity[j] = true;
        }
    }
    return parity;
}

} // namespace

EncodingPlan plan_encoding(const Field& field, const SparseMatrix& checks,
                           const SparseMatrix& symbols, const Structure& structure)
{
    const RowArithmetic arithmetic(field, resolve_target(""));
    const std::size_t n = checks.columns();
    EncodingPlan plan;
    // In one circulant, any `rank` consecutive columns are independent.
    plan.is_parity = structure.circulant_size == n && checks.rows() == n
                         ? last_columns(n, circulant_rank(structure))
                         : find_parity(arithmetic, checks, symbols);

    const auto rank =
        static_cast<std::size_t>(std::count(plan.is_parity.begin(), plan.is_parity.end(), true));
    if (structure.circulant_size > 0 && rank <= max_rank_without_steps) {
        plan.order.gap_rows = range(0, checks.rows());
        for (const auto j : range(0, n)) {
            if (plan.is_parity[j]) {
                plan.order.gap_columns.push_back(j);
            }
        }
    } else {
        plan.order = triangulate(field, checks, symbols, plan.is_parity);
    }

    const DenseMatrix gap = gap_matrix(arithmetic, checks, plan.order);
    auto needed = independent_rows(arithmetic, gap, range(0, gap.rows()));
    plan.gap_solution = inverse_of_rows(arithmetic, gap, needed).transposed();
    for (auto& row : needed) {
        row = plan.order.gap_rows[row];
    }
    plan.order.gap_rows = std::move(needed);
    return plan;
}

} // namespace ijdd
