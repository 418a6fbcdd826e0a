// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/buffer.h"

#include <ijdd_gr/field.h>

#include <cstdint>

namespace ijdd
{

/// A dense matrix over GF(q) whose rows are padded with zeros to whole vectors.
class DenseMatrix
{
public:
    DenseMatrix() = default;
    /// Throws std::invalid_argument rather than take more than 1 GiB.
    DenseMatrix(std::size_t rows, std::size_t columns);

    std::size_t rows() const { return rows_; }
    std::size_t columns() const { return columns_; }
    std::size_t stride() const { return round_up(columns_); }
    Symbol* row(std::size_t i) { return values_.data() + i * stride(); }
    const Symbol* row(std::size_t i) const { return values_.data() + i * stride(); }
    DenseMatrix transposed() const;

private:
    std::size_t rows_ = 0;
    std::size_t columns_ = 0;
    Buffer<Symbol> values_;
};

/// Arithmetic on whole rows of a DenseMatrix.
class RowArithmetic
{
public:
    RowArithmetic(const Field& field, std::int64_t target);

    const Field& field() const { return *field_; }

    /// sum += factor * row. `length` is a multiple of max_vector_bytes.
    void add_multiple(Symbol factor, const Symbol* row, std::size_t length, Symbol* sum) const
    {
        kernel_(nibble_products_.data(), field_->q(), &factor, row, 1, length, sum);
    }

    /// sum += factors * matrix.
    void add_product(const Symbol* factors, const DenseMatrix& matrix, Symbol* sum) const
    {
        kernel_(nibble_products_.data(), field_->q(), factors, matrix.row(0), matrix.rows(),
                matrix.stride(), sum);
    }

private:
    const Field* field_;
    /// For each factor, its products with 0..15, then with 0..15 shifted up by four bits.
    Buffer<Symbol> nibble_products_;
    void (*kernel_)(const Symbol* nibble_products, int q, const Symbol* factors, const Symbol* rows,
                    std::size_t count, std::size_t length, Symbol* sum);
};

} // namespace ijdd
