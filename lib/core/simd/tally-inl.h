// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(IJDD_TALLY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef IJDD_TALLY_INL_H
#undef IJDD_TALLY_INL_H
#else
#define IJDD_TALLY_INL_H
#endif

#include "simd/ballots-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ijdd::HWY_NAMESPACE
{
#if IJDD_HAS_VECTORS

/// Adds a and b to `sum` bit by bit, and returns the carries.
HWY_INLINE Bytes full_adder(Bytes& sum, Bytes a, Bytes b)
{
#if HWY_TARGET == HWY_AVX3
    // Two instructions, which compilers do not find: 0x96 is parity, and 0xE8 is majority.
    const Bytes carry{_mm512_ternarylogic_epi64(a.raw, b.raw, sum.raw, 0xE8)};
    sum = Bytes{_mm512_ternarylogic_epi64(sum.raw, a.raw, b.raw, 0x96)};
#else
    const Bytes odd = hn::Xor(a, b);
    const Bytes carry = hn::OrAnd(hn::And(a, b), odd, sum);
    sum = hn::Xor(sum, odd);
#endif
    return carry;
}

/// Finds each symbol's most frequent ballot and the two highest counts.
///
/// A ballot becomes a byte with one bit set, and the counters are bit-sliced: bit v of digits[d] is
/// binary digit d of the count of value v. Adding a ballot then costs two to five logic operations
/// for eight values, where comparing would cost sixteen.
class Tally
{
public:
    static constexpr std::size_t max_weight = 128;

    Tally(const Ballots& ballots, int q)
        : ballots_(ballots), q_(q), marks_(2 * ballots.values().size()),
          winners_(ballots.layout().padded_length()), highest_(winners_.size()),
          second_(winners_.size())
    {
    }

    /// Where the two highest counts are equal, the winner is any value.
    const Symbol* winners() const { return winners_.data(); }
    const std::uint8_t* highest() const { return highest_.data(); }
    const std::uint8_t* second() const { return second_.data(); }

    void count()
    {
        for (int base = 0; base < q_; base += 16) {
            mark(base);
            for (const auto& group : ballots_.groups()) {
                count_group<2>(group, base);
            }
        }
    }

private:
    /// Marks values base to base + 7 in the first half of marks_, and the next 8 in the second.
    void mark(int base)
    {
        alignas(16) static constexpr std::uint8_t bit_of[16] = {1, 2, 4, 8, 16, 32, 64, 128};
        const Symbol* values = ballots_.values().data();
        const std::uint8_t* cast = ballots_.cast().data();
        std::uint8_t* marks = marks_.data();
        for (std::size_t j = 0, half = marks_.size() / 2; j < half; j += byte_lanes) {
            const Bytes value = hn::Load(d8, values + j);
            const Bytes low = hn::And(value, bytes_of(7));
            const Bytes eight = hn::Xor(value, low);
            const Bytes bit = hn::And(look_up_16(bit_of, low), hn::Load(d8, cast + j));
            hn::Store(hn::IfThenElseZero(hn::Eq(eight, bytes_of(base)), bit), d8, marks + j);
            hn::Store(hn::IfThenElseZero(hn::Eq(eight, bytes_of(base + 8)), bit), d8,
                      marks + half + j);
        }
    }

    /// Adds 2^Level ballots to the digits below Level, and returns the carry out of them. The
    /// first call finds those digits unset.
    template <int Level, bool First = true>
    static HWY_INLINE Bytes add(const std::uint8_t* marks, const std::uint32_t* slots,
                                Bytes* digits)
    {
        if constexpr (Level == 0) {
            return hn::LoadU(d8, marks + slots[0]);
        } else {
            const Bytes a = add<Level - 1, First>(marks, slots, digits);
            const Bytes b = add<Level - 1, false>(marks, slots + (1 << (Level - 1)), digits);
            if constexpr (First) {
                digits[Level - 1] = hn::Xor(a, b);
                return hn::And(a, b);
            } else {
                return full_adder(digits[Level - 1], a, b);
            }
        }
    }

    /// Narrows `candidates` to those with the highest count, and returns that count.
    /// Arithmetic stands in for comparisons, whose latency is longer in AVX-512.
    template <int Digits>
    static HWY_INLINE Bytes keep_highest(const Bytes* digits, Bytes& candidates)
    {
        Bytes count = hn::Zero(d8);
        for (int d = Digits - 1; d >= 0; --d) {
            const Bytes having = hn::And(candidates, digits[d]);
            const Bytes any = hn::Min(having, bytes_of(1));
            candidates = hn::OrAnd(having, candidates, hn::Sub(any, bytes_of(1)));
            count = hn::Add(hn::Add(count, count), any);
        }
        return count;
    }

    /// The position of the one set bit.
    static HWY_INLINE Bytes position_of(Bytes bit)
    {
        alignas(16) static constexpr std::uint8_t low[16] = {0, 0, 1, 0, 2, 0, 0, 0, 3};
        alignas(16) static constexpr std::uint8_t high[16] = {0, 4, 5, 0, 6, 0, 0, 0, 7};
        return hn::Or(look_up_16(low, hn::And(bit, bytes_of(15))),
                      look_up_16(high, hn::ShiftRight<4>(bit)));
    }

    struct Ranking {
        Bytes winner;
        Bytes highest;
        Bytes second;
    };

    /// Ranks 16 values: `digits` counts the first eight, and `rivals` the rest.
    ///
    /// Of the two values that share a bit, only the more frequent enters the search for the leader.
    /// The leader's rival then takes its place in the search for the second.
    template <int Levels>
    static HWY_INLINE Ranking rank(Bytes* digits, const Bytes* rivals)
    {
        Bytes differing[Levels + 1];
        Bytes rival_leads = hn::Zero(d8);
        for (int d = 0; d <= Levels; ++d) {
            differing[d] = hn::Xor(digits[d], rivals[d]);
            rival_leads = hn::OrAnd(hn::AndNot(differing[d], rival_leads), differing[d], rivals[d]);
        }
        const auto swap_in = [&](Bytes where) IJDD_INLINE_LAMBDA {
            for (int d = 0; d <= Levels; ++d) {
                digits[d] = hn::Xor(digits[d], hn::And(differing[d], where));
            }
        };
        swap_in(rival_leads);
        Bytes leaders = bytes_of(0xFF);
        const Bytes highest = keep_highest<Levels + 1>(digits, leaders);
        const Bytes leader = hn::And(leaders, hn::Sub(hn::Zero(d8), leaders));
        swap_in(leader);
        Bytes everyone = bytes_of(0xFF);
        const Bytes second = keep_highest<Levels>(digits, everyone);
        const auto in_first_eight = hn::Eq(hn::And(leader, rival_leads), hn::Zero(d8));
        return {hn::Or(position_of(leader), hn::IfThenZeroElse(in_first_eight, bytes_of(8))),
                highest, second};
    }

    template <int Levels>
    HWY_NOINLINE void count_group(const Ballots::Group& group, int base)
    {
        if constexpr ((std::size_t{1} << Levels) < max_weight) {
            if (group.slots.size() > std::size_t{1} << Levels) {
                count_group<Levels + 1>(group, base);
                return;
            }
        }
        const std::uint8_t* marks = marks_.data();
        const std::size_t half = marks_.size() / 2;
        const std::uint32_t* slots = group.slots.data();
        Symbol* winners = winners_.data() + group.first;
        std::uint8_t* highests = highest_.data() + group.first;
        std::uint8_t* seconds = second_.data() + group.first;
        for (std::size_t j = 0, count = group.count; j < count; j += byte_lanes) {
            Bytes digits[Levels + 1];
            Bytes rivals[Levels + 1];
            digits[Levels] = add<Levels>(marks + j, slots, digits);
            if (q_ > 8) {
                rivals[Levels] = add<Levels>(marks + half + j, slots, rivals);
            } else {
                std::fill_n(rivals, Levels + 1, hn::Zero(d8));
            }
            auto [winner, highest, second] = rank<Levels>(digits, rivals);
            winner = hn::Or(winner, bytes_of(base));

            if (base > 0) {
                const Bytes earlier = hn::Load(d8, highests + j);
                second = hn::Max(hn::Max(second, hn::Load(d8, seconds + j)), //
                                 hn::Min(highest, earlier));
                highest = hn::Max(highest, earlier);
                winner = hn::IfThenElse(hn::Eq(highest, earlier), //
                                        hn::Load(d8, winners + j), winner);
            }
            hn::Store(winner, d8, winners + j);
            hn::Store(highest, d8, highests + j);
            hn::Store(second, d8, seconds + j);
        }
    }

    const Ballots& ballots_;
    int q_;
    Buffer<std::uint8_t> marks_;
    Buffer<Symbol> winners_;
    Buffer<std::uint8_t> highest_;
    Buffer<std::uint8_t> second_;
};

#endif // IJDD_HAS_VECTORS
} // namespace ijdd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
