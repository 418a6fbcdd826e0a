// SPDX-License-Identifier: GPL-3.0-or-later
#include "encoding/elimination.h"

#include <algorithm>

namespace ijdd
{
namespace
{

/// Gaussian elimination, a row at a time. Beside each row it can carry a recipe: the combination
/// of inserted rows that it has become.
class Echelon
{
public:
    Echelon(const RowArithmetic& arithmetic, std::size_t width, std::size_t recipe_length)
        : arithmetic_(arithmetic), width_(width), recipe_start_(round_up(width)),
          pivots_(width, recipe_start_ + recipe_length), work_(pivots_.stride())
    {
    }

    /// False if `row` depends on earlier ones; last_recipe() then tells how.
    bool insert(const Symbol* row)
    {
        std::fill(std::copy_n(row, width_, work_.begin()), work_.end(), 0);
        if (work_.size() > recipe_start_) {
            work_[recipe_start_ + inserted_++] = 1;
        }
        for (std::size_t j = 0; j < width_; ++j) {
            if (work_[j] == 0) {
                continue;
            }
            if (pivots_.row(j)[j] == 0) {
                add_from(j, arithmetic_.field().inverse(work_[j]), work_.data(), pivots_.row(j));
                return true;
            }
            add_from(j, work_[j], pivots_.row(j), work_.data());
        }
        return false;
    }

    /// Turns a full set of pivots into the identity, so that their recipes are the inverse.
    void back_substitute()
    {
        for (std::size_t i = width_; i-- > 0;) {
            for (std::size_t j = i + 1; j < width_; ++j) {
                if (pivots_.row(i)[j] != 0) {
                    arithmetic_.add_multiple(pivots_.row(i)[j], recipe(j), round_up(inserted_),
                                             pivots_.row(i) + recipe_start_);
                }
            }
        }
    }

    const Symbol* recipe(std::size_t pivot) const { return pivots_.row(pivot) + recipe_start_; }
    const Symbol* last_recipe() const { return work_.data() + recipe_start_; }

private:
    /// `row` is zero before `column` and after the recipes so far.
    void add_from(std::size_t column, Symbol factor, const Symbol* row, Symbol* sum) const
    {
        const std::size_t start = column - column % max_vector_bytes;
        const std::size_t end = recipe_start_ + round_up(inserted_);
        arithmetic_.add_multiple(factor, row + start, end - start, sum + start);
    }

    const RowArithmetic& arithmetic_;
    std::size_t width_;
    std::size_t recipe_start_;
    std::size_t inserted_ = 0;
    DenseMatrix pivots_;
    Buffer<Symbol> work_;
};

} // namespace

std::vector<std::uint32_t> independent_rows(const RowArithmetic& arithmetic,
                                            const DenseMatrix& matrix,
                                            const std::vector<std::uint32_t>& order)
{
    Echelon echelon(arithmetic, matrix.columns(), 0);
    std::vector<std::uint32_t> chosen;
    for (const auto i : order) {
        if (chosen.size() < matrix.columns() && echelon.insert(matrix.row(i))) {
            chosen.push_back(i);
        }
    }
    return chosen;
}

DenseMatrix left_null_space(const RowArithmetic& arithmetic, const DenseMatrix& matrix)
{
    Echelon echelon(arithmetic, matrix.columns(), matrix.rows());
    DenseMatrix recipes(matrix.rows(), matrix.rows());
    std::size_t found = 0;
    for (std::size_t i = 0; i < matrix.rows(); ++i) {
        if (!echelon.insert(matrix.row(i))) {
            std::copy_n(echelon.last_recipe(), matrix.rows(), recipes.row(found++));
        }
    }
    DenseMatrix basis(found, matrix.rows());
    std::copy_n(recipes.row(0), found * basis.stride(), basis.row(0));
    return basis;
}

DenseMatrix inverse_of_rows(const RowArithmetic& arithmetic, const DenseMatrix& matrix,
                            const std::vector<std::uint32_t>& rows)
{
    const std::size_t size = rows.size();
    Echelon echelon(arithmetic, size, size);
    for (const auto i : rows) {
        echelon.insert(matrix.row(i));
    }
    echelon.back_substitute();
    DenseMatrix inverse(size, size);
    for (std::size_t i = 0; i < size; ++i) {
        std::copy_n(echelon.recipe(i), size, inverse.row(i));
    }
    return inverse;
}

} // namespace ijdd
