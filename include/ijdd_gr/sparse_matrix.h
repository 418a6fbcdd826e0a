// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/field.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace ijdd
{

/// A matrix over GF(q) in compressed rows, each sorted by column.
class IJDD_API SparseMatrix
{
public:
    static constexpr std::size_t max_dimension = std::size_t{1} << 17;
    static constexpr std::size_t max_entries = std::size_t{1} << 22;

    struct Triplet {
        std::uint32_t row;
        std::uint32_t column;
        Symbol value;
    };
    struct Entry {
        std::uint32_t column;
        Symbol value;
    };
    struct Row {
        const Entry* first;
        const Entry* last;
        const Entry* begin() const { return first; }
        const Entry* end() const { return last; }
        std::size_t size() const { return static_cast<std::size_t>(last - first); }
        const Entry& operator[](std::size_t index) const { return first[index]; }
    };

    /// Zeros are left out. Throws std::invalid_argument on a repeated or misplaced entry.
    SparseMatrix(std::size_t rows, std::size_t columns, std::vector<Triplet> triplets);

    std::size_t rows() const { return starts_.size() - 1; }
    std::size_t columns() const { return columns_; }
    std::size_t entries() const { return entries_.size(); }
    Row row(std::size_t i) const
    {
        return {entries_.data() + starts_[i], entries_.data() + starts_[i + 1]};
    }
    /// The number of entries in the rows before row `i`.
    std::size_t row_start(std::size_t i) const { return starts_[i]; }
    std::size_t max_row_weight() const;
    SparseMatrix transposed() const;

private:
    std::size_t columns_;
    std::vector<std::size_t> starts_;
    std::vector<Entry> entries_;
};

} // namespace ijdd
