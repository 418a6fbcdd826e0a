// SPDX-License-Identifier: GPL-3.0-or-later
// Vector types and byte-wise helpers. Like every -inl.h file, this is compiled once per target.
#if defined(IJDD_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef IJDD_VECTORS_INL_H
#undef IJDD_VECTORS_INL_H
#else
#define IJDD_VECTORS_INL_H
#endif

#include "simd/buffer.h"
#include "simd/targets.h"

#include <ijdd_gr/field.h>

#include <hwy/highway.h>

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace ijdd::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

#if IJDD_HAS_VECTORS

constexpr hn::ScalableTag<std::uint8_t> d8;
constexpr hn::ScalableTag<std::int32_t> d32;
constexpr hn::ScalableTag<float> df;
using Bytes = hn::Vec<decltype(d8)>;
using Floats = hn::Vec<decltype(df)>;
constexpr std::size_t byte_lanes = hn::MaxLanes(d8);
constexpr std::size_t float_lanes = hn::MaxLanes(df);

HWY_INLINE Bytes bytes_of(int value)
{
    return hn::Set(d8, static_cast<std::uint8_t>(value));
}

HWY_INLINE bool all_zero(Bytes v)
{
    return hn::AllTrue(d8, hn::Eq(v, hn::Zero(d8)));
}

HWY_INLINE hn::Vec<decltype(d32)> load_widened(const std::uint8_t* bytes)
{
    return hn::PromoteTo(d32, hn::LoadU(hn::Rebind<std::uint8_t, decltype(d32)>(), bytes));
}

HWY_INLINE Floats load_as_floats(const std::uint8_t* bytes)
{
    return hn::ConvertTo(df, load_widened(bytes));
}

/// Rounds, and saturates at 0 and 255. The values must fit 32-bit integers.
HWY_INLINE void store_as_bytes(Floats values, std::uint8_t* bytes)
{
    const hn::Rebind<std::uint8_t, decltype(d32)> narrow;
    hn::StoreU(hn::DemoteTo(narrow, hn::NearestInt(values)), narrow, bytes);
}

HWY_INLINE float sum_of(Floats v)
{
    return hn::GetLane(hn::SumOfLanes(df, v));
}

/// table[index] for indices below 16.
HWY_INLINE Bytes look_up_16(const std::uint8_t* table, Bytes indices)
{
    return hn::TableLookupBytes(hn::LoadDup128(d8, table), indices);
}

/// A word cut into equal blocks, each padded to whole vectors.
struct Layout {
    std::size_t size;
    std::size_t blocks;
    std::size_t stride = round_up(size, byte_lanes);

    std::size_t padded_length() const { return blocks * stride; }
    std::size_t position(std::size_t j) const { return j / size * stride + j % size; }

    template <class T>
    void pad(const T* plain, T* padded) const
    {
        for (std::size_t b = 0; b < blocks; ++b) {
            std::copy_n(plain + b * size, size, padded + b * stride);
        }
    }

    template <class T>
    void unpad(const T* padded, T* plain) const
    {
        for (std::size_t b = 0; b < blocks; ++b) {
            std::copy_n(padded + b * stride, size, plain + b * size);
        }
    }

    /// A doubled block holds its values twice in a row, so that a rotation is an unaligned load.
    std::size_t doubled_stride() const { return 2 * stride; }

    /// Call this for a block's vectors from last to first: the first mends the last one's padding.
    HWY_INLINE void store_doubled(Bytes values, std::uint8_t* at) const
    {
        hn::Store(values, d8, at);
        hn::StoreU(values, d8, at + size);
    }
};

/// A table of up to 256 bytes, read a vector at a time.
class ByteTable
{
public:
    ByteTable() = default;
    explicit ByteTable(const std::vector<std::uint8_t>& values)
        : values_(round_up(values.size(), 16))
    {
        std::copy(values.begin(), values.end(), values_.begin());
    }

    /// An index past the table gives some entry of it. `indices` may be `out`.
    void look_up(const std::uint8_t* indices, std::size_t count, std::uint8_t* out) const
    {
        const std::uint8_t* values = values_.data();
        const auto size = static_cast<int>(values_.size());
        for (std::size_t j = 0; j < count; j += byte_lanes) {
            const Bytes index = hn::Load(d8, indices + j);
            const Bytes low = hn::And(index, bytes_of(15));
            Bytes found = look_up_16(values, low);
            for (int part = 16; part < size; part += 16) {
                found = hn::IfThenElse(hn::Eq(hn::Xor(index, low), bytes_of(part)),
                                       look_up_16(values + part, low), found);
            }
            hn::Store(found, d8, out + j);
        }
    }

private:
    Buffer<std::uint8_t> values_;
};

/// Multiplies each position of a word by a field element of its own.
class Scaler
{
public:
    Scaler() = default;
    /// `factors` fills whole vectors.
    Scaler(const Field& field, const std::vector<Symbol>& factors)
        : bits_(field.bits()), multiples_(factors.size() * bits_)
    {
        for (std::size_t j = 0; j < factors.size(); ++j) {
            for (std::size_t bit = 0; bit < bits_; ++bit) {
                multiples_[(j - j % byte_lanes) * bits_ + bit * byte_lanes + j % byte_lanes] =
                    field.multiply(factors[j], static_cast<Symbol>(1U << bit));
            }
        }
    }

    /// The factors from position `j` on, times x^bit.
    HWY_INLINE Bytes multiple(std::size_t j, std::size_t bit) const
    {
        return hn::Load(d8, multiples_.data() + j * bits_ + bit * byte_lanes);
    }

    HWY_INLINE Bytes times(std::size_t j, Bytes symbols) const
    {
        Bytes product = hn::Zero(d8);
        Bytes selector = bytes_of(1);
        for (std::size_t bit = 0; bit < bits_; ++bit) {
            product = hn::Xor(product,
                              hn::IfThenElseZero(hn::TestBit(symbols, selector), multiple(j, bit)));
            selector = hn::Add(selector, selector);
        }
        return product;
    }

    /// The factors from position `j` on, all times one symbol.
    HWY_INLINE Bytes times(std::size_t j, Symbol symbol) const
    {
        Bytes product = hn::Zero(d8);
        for (unsigned bits = symbol; bits != 0; bits &= bits - 1) {
            product = hn::Xor(product, multiple(j, hwy::Num0BitsBelowLS1Bit_Nonzero32(bits)));
        }
        return product;
    }

private:
    std::size_t bits_ = 0;
    Buffer<Symbol> multiples_;
};

#endif // IJDD_HAS_VECTORS

} // namespace ijdd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
