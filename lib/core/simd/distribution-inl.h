// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(IJDD_DISTRIBUTION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef IJDD_DISTRIBUTION_INL_H
#undef IJDD_DISTRIBUTION_INL_H
#else
#define IJDD_DISTRIBUTION_INL_H
#endif

#include "simd/vectors-inl.h"

#include <array>

HWY_BEFORE_NAMESPACE();
namespace ijdd::HWY_NAMESPACE
{
#if IJDD_HAS_VECTORS

/// Operations on a row of Q floats, one for each element of GF(Q), held in `vectors` vectors.
template <std::size_t Q>
struct Distribution {
    static constexpr hn::CappedTag<float, Q> d{};
    static constexpr hn::RebindToSigned<hn::CappedTag<float, Q>> di{};
    static constexpr std::size_t lanes = hn::MaxLanes(d);
    static constexpr std::size_t vectors = Q / lanes;
    using V = hn::Vec<decltype(d)>;

    /// 2^x for x up to 100, within 0.02%; never below 2^-60, which keeps clear of denormals.
    static HWY_INLINE V exp2(V x)
    {
        // Adding 1.5 * 2^23 rounds to an integer, and leaves that in the low bits.
        const V shifter = hn::Set(d, 12582912.0F);
        x = hn::Max(x, hn::Set(d, -60.0F));
        const V shifted = hn::Add(x, shifter);
        const V f = hn::Sub(x, hn::Sub(shifted, shifter));
        V power = hn::MulAdd(f, hn::Set(d, 0.05517167F), hn::Set(d, 0.24261112F));
        power = hn::MulAdd(f, power, hn::Set(d, 0.69326099F));
        power = hn::MulAdd(f, power, hn::Set(d, 0.99992807F));
        return hn::BitCast(
            d, hn::Add(hn::BitCast(di, power), hn::ShiftLeft<23>(hn::BitCast(di, shifted))));
    }

    /// log2(x) for normal positive x, within 0.001.
    static HWY_INLINE V log2(V x)
    {
        // Read as an integer, a float is its logarithm but for a bow over each octave.
        const auto bits = hn::BitCast(di, x);
        const V f = hn::ConvertTo(d, hn::And(bits, hn::Set(di, 0x7FFFFF)));
        V bow =
            hn::MulAdd(f, hn::Set(d, 0.1563861F * 0x1p-69F), hn::Set(d, -0.5772507F * 0x1p-46F));
        bow = hn::MulAdd(f, bow, hn::Set(d, 0.4208645F * 0x1p-23F));
        return hn::MulAdd(
            f, bow, hn::MulSub(hn::ConvertTo(d, bits), hn::Set(d, 0x1p-23F), hn::Set(d, 127.0F)));
    }

    static HWY_INLINE V maximum(const V* row)
    {
        V top = row[0];
        for (std::size_t v = 1; v < vectors; ++v) {
            top = hn::Max(top, row[v]);
        }
        top = hn::Max(top, partner<1>(top));
        top = hn::Max(top, partner<2>(top));
        if constexpr (lanes > 4) {
            top = hn::Max(top, partner<4>(top));
        }
        if constexpr (lanes > 8) {
            top = hn::Max(top, partner<8>(top));
        }
        return top;
    }

    static HWY_INLINE void walsh_hadamard(V* row)
    {
        for (std::size_t v = 0; v < vectors; ++v) {
            row[v] = butterfly<2>(butterfly<1>(row[v]));
            if constexpr (lanes > 4) {
                row[v] = butterfly<4>(row[v]);
            }
            if constexpr (lanes > 8) {
                row[v] = butterfly<8>(row[v]);
            }
        }
        for (std::size_t half = 1; half < vectors; half *= 2) {
            for (std::size_t first = 0; first < vectors; first += 2 * half) {
                for (std::size_t v = first; v < first + half; ++v) {
                    const V difference = hn::Sub(row[v], row[v + half]);
                    row[v] = hn::Add(row[v], row[v + half]);
                    row[v + half] = difference;
                }
            }
        }
    }

    /// row[a] = old row[sources[a]].
    static HWY_INLINE void permute(const std::int32_t* sources, V* row)
    {
        if constexpr (vectors <= 2) {
            const V low = row[0];
            const V high = row[vectors - 1];
            const auto last_lane = hn::Set(di, lanes - 1);
            for (std::size_t v = 0; v < vectors; ++v) {
                const auto source = hn::Load(di, sources + v * lanes);
                const auto lane = hn::IndicesFromVec(d, hn::And(source, last_lane));
                row[v] = hn::IfThenElse(hn::RebindMask(d, hn::Gt(source, last_lane)),
                                        hn::TableLookupLanes(high, lane),
                                        hn::TableLookupLanes(low, lane));
            }
        } else {
            HWY_ALIGN float values[Q];
            for (std::size_t v = 0; v < vectors; ++v) {
                hn::Store(row[v], d, values + v * lanes);
            }
            for (std::size_t v = 0; v < vectors; ++v) {
                row[v] = hn::GatherIndex(d, values, hn::Load(di, sources + v * lanes));
            }
        }
    }

private:
    /// Lane a gets lane a XOR Distance.
    template <int Distance>
    static HWY_INLINE V partner(V v)
    {
        if constexpr (Distance == 1) {
            return hn::Shuffle2301(v);
        } else if constexpr (Distance == 2) {
            return hn::Shuffle1032(v);
        } else if constexpr (Distance == 4) {
            return hn::SwapAdjacentBlocks(v);
        } else {
            return hn::ConcatLowerUpper(d, v, v);
        }
    }

    template <int Distance>
    static HWY_INLINE V butterfly(V v)
    {
        alignas(64) static constexpr auto signs = [] {
            std::array<float, lanes> values{};
            for (std::size_t a = 0; a < lanes; ++a) {
                values[a] = (a & Distance) != 0 ? -1.0F : 1.0F;
            }
            return values;
        }();
        return hn::MulAdd(hn::Load(d, signs.data()), v, partner<Distance>(v));
    }
};

#endif // IJDD_HAS_VECTORS
} // namespace ijdd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
