// SPDX-License-Identifier: GPL-3.0-or-later
#include "encoding/dense.h"

#include "errors.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "encoding/dense.cc"
#include <hwy/foreach_target.h>

#include "simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ijdd::HWY_NAMESPACE
{

#if IJDD_HAS_VECTORS
/// Works on one cache line of every row, with the sums in registers.
template <bool TwoNibbles>
HWY_INLINE void add_lines(const Symbol* nibble_products, const Symbol* factors, const Symbol* rows,
                          std::size_t count, std::size_t length, Symbol* sum)
{
    constexpr std::size_t vectors = max_vector_bytes / byte_lanes;
    Bytes sums[vectors];
    for (std::size_t v = 0; v < vectors; ++v) {
        sums[v] = hn::Load(d8, sum + v * byte_lanes);
    }
    for (std::size_t i = 0; i < count; ++i) {
        const Symbol* table = nibble_products + std::size_t{32} * factors[i];
        for (std::size_t v = 0; v < vectors; ++v) {
            Bytes low = hn::Load(d8, rows + i * length + v * byte_lanes);
            if constexpr (TwoNibbles) {
                sums[v] = hn::Xor(sums[v], look_up_16(table + 16, hn::ShiftRight<4>(low)));
                low = hn::And(low, bytes_of(15));
            }
            sums[v] = hn::Xor(sums[v], look_up_16(table, low));
        }
    }
    for (std::size_t v = 0; v < vectors; ++v) {
        hn::Store(sums[v], d8, sum + v * byte_lanes);
    }
}
#endif

void add_rows([[maybe_unused]] const Symbol* nibble_products, [[maybe_unused]] int q,
              [[maybe_unused]] const Symbol* factors, [[maybe_unused]] const Symbol* rows,
              [[maybe_unused]] std::size_t count, [[maybe_unused]] std::size_t length,
              [[maybe_unused]] Symbol* sum)
{
#if IJDD_HAS_VECTORS
    // A few rows at a time, so that memory is still read nearly in order.
    constexpr std::size_t band = 16;
    for (std::size_t i = 0; i < count; i += band) {
        const std::size_t height = std::min(band, count - i);
        for (std::size_t j = 0; j < length; j += max_vector_bytes) {
            const Symbol* lines = rows + i * length + j;
            if (q > 16) {
                add_lines<true>(nibble_products, factors + i, lines, height, length, sum + j);
            } else {
                add_lines<false>(nibble_products, factors + i, lines, height, length, sum + j);
            }
        }
    }
#endif
}

} // namespace ijdd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ijdd
{
namespace
{

HWY_EXPORT(add_rows);

void add_rows_plainly(const Symbol* nibble_products, int /*q*/, const Symbol* factors,
                      const Symbol* rows, std::size_t count, std::size_t length, Symbol* sum)
{
    for (std::size_t i = 0; i < count; ++i) {
        const Symbol* table = nibble_products + std::size_t{32} * factors[i];
        for (std::size_t j = 0; j < length; ++j) {
            const Symbol value = rows[i * length + j];
            sum[j] ^= table[value & 15] ^ table[16 + (value >> 4)];
        }
    }
}

} // namespace

DenseMatrix::DenseMatrix(std::size_t rows, std::size_t columns) : rows_(rows), columns_(columns)
{
    if (rows * stride() > std::size_t{1} << 30) {
        refuse("H is too large to prepare an encoder for: that needs a dense ", rows, " x ",
               columns, " matrix, and the limit is 1 GiB. It helps to put independent columns ",
               "last and to drop redundant rows");
    }
    values_.resize(rows * stride());
}

DenseMatrix DenseMatrix::transposed() const
{
    DenseMatrix result(columns_, rows_);
    for (std::size_t i = 0; i < rows_; ++i) {
        for (std::size_t j = 0; j < columns_; ++j) {
            if (row(i)[j] != 0) {
                result.row(j)[i] = row(i)[j];
            }
        }
    }
    return result;
}

RowArithmetic::RowArithmetic(const Field& field, Target target)
    : field_(&field), nibble_products_(std::size_t{32} * field.q()),
      kernel_(target == plain_target ? add_rows_plainly : IJDD_COMPILED_FOR(add_rows, target))
{
    for (int factor = 0; factor < field.q(); ++factor) {
        const Symbol* products = field.multiples_of(static_cast<Symbol>(factor));
        for (int nibble = 0; nibble < 16; ++nibble) {
            nibble_products_[32 * factor + nibble] = products[nibble % field.q()];
            nibble_products_[32 * factor + 16 + nibble] = products[(nibble << 4) % field.q()];
        }
    }
}

} // namespace ijdd
#endif
