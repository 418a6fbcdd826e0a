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

/// Finds each symbol's most frequent ballot and the two highest counts.
///
/// Eight values are counted at a time. A ballot becomes a byte with one bit set, and the counters
/// are bit-sliced: bit v of digits[d] is binary digit d of the count of value v. Adding a ballot
/// then costs about four logic operations for eight values, where comparing would cost sixteen.
class Tally
{
public:
    static constexpr std::size_t max_weight = 128;

    Tally(const Ballots& ballots, int q)
        : ballots_(ballots), q_(q), marks_(ballots.values().size()),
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
        for (int base = 0; base < q_; base += 8) {
            mark(base);
            for (const auto& group : ballots_.groups()) {
                count_group<2>(group, base);
            }
        }
    }

private:
    void mark(int base)
    {
        alignas(16) static constexpr std::uint8_t bit_of[16] = {1, 2, 4, 8, 16, 32, 64, 128};
        const Symbol* values = ballots_.values().data();
        const std::uint8_t* cast = ballots_.cast().data();
        std::uint8_t* marks = marks_.data();
        for (std::size_t j = 0, size = marks_.size(); j < size; j += byte_lanes) {
            const Bytes offset = hn::Xor(hn::Load(d8, values + j), bytes_of(base));
            const Bytes bit = look_up_16(bit_of, hn::Min(offset, bytes_of(8)));
            hn::Store(hn::And(bit, hn::Load(d8, cast + j)), d8, marks + j);
        }
    }

    /// Adds 2^Level ballots to the digits below Level, and returns the carry out of them.
    template <int Level>
    static HWY_INLINE Bytes add(const std::uint8_t* marks, const std::uint32_t* slots,
                                Bytes* digits)
    {
        if constexpr (Level == 0) {
            return hn::LoadU(d8, marks + slots[0]);
        } else {
            const Bytes a = add<Level - 1>(marks, slots, digits);
            const Bytes b = add<Level - 1>(marks, slots + (1 << (Level - 1)), digits);
            const Bytes before = digits[Level - 1];
            const Bytes odd = hn::Xor(a, b);
            digits[Level - 1] = hn::Xor(odd, before);
            return hn::OrAnd(hn::And(a, b), odd, before);
        }
    }

    /// Narrows `candidates` to those with the highest count, and returns that count.
    template <int Digits>
    static HWY_INLINE Bytes keep_highest(const Bytes* digits, Bytes& candidates)
    {
        // Collects the digits that are 0, as negative numbers: a true mask is -1.
        Bytes shortfall = hn::Zero(d8);
        for (int d = Digits - 1; d >= 0; --d) {
            const Bytes having = hn::And(candidates, digits[d]);
            const auto none = hn::Eq(having, hn::Zero(d8));
            candidates = hn::IfThenElse(none, candidates, having);
            shortfall = hn::Add(hn::Add(shortfall, shortfall), hn::VecFromMask(d8, none));
        }
        return hn::Add(shortfall, bytes_of((1 << Digits) - 1));
    }

    /// The position of the one set bit.
    static HWY_INLINE Bytes position_of(Bytes bit)
    {
        alignas(16) static constexpr std::uint8_t low[16] = {0, 0, 1, 0, 2, 0, 0, 0, 3};
        alignas(16) static constexpr std::uint8_t high[16] = {0, 4, 5, 0, 6, 0, 0, 0, 7};
        return hn::Or(look_up_16(low, hn::And(bit, bytes_of(15))),
                      look_up_16(high, hn::ShiftRight<4>(bit)));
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
        const std::uint32_t* slots = group.slots.data();
        Symbol* winners = winners_.data() + group.first;
        std::uint8_t* highests = highest_.data() + group.first;
        std::uint8_t* seconds = second_.data() + group.first;
        for (std::size_t j = 0, count = group.count; j < count; j += byte_lanes) {
            Bytes digits[Levels + 1];
            for (auto& digit : digits) {
                digit = hn::Zero(d8);
            }
            digits[Levels] = add<Levels>(marks + j, slots, digits);

            Bytes leaders = bytes_of(0xFF);
            Bytes highest = keep_highest<Levels + 1>(digits, leaders);
            const Bytes leader = hn::And(leaders, hn::Sub(hn::Zero(d8), leaders));
            Bytes others = hn::Not(leader);
            Bytes second = keep_highest<Levels>(digits, others);
            Bytes winner = hn::Or(position_of(leader), bytes_of(base));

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
