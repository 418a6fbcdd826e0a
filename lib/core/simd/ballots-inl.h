// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(IJDD_BALLOTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef IJDD_BALLOTS_INL_H
#undef IJDD_BALLOTS_INL_H
#else
#define IJDD_BALLOTS_INL_H
#endif

#include "check_sum.h"
#include "simd/circulant_checks-inl.h"

#include <optional>

HWY_BEFORE_NAMESPACE();
namespace ijdd::HWY_NAMESPACE
{
#if IJDD_HAS_VECTORS

/// What the checks tell the symbols, laid out so that one load fetches a vote for a whole vector
/// of symbols. A ballot is the change that its check asks for, times the symbol's scale.
///
/// With circulant blocks the ballots are just the doubled syndrome. For any other matrix they are
/// dealt out edge by edge, and every scale is 1.
class Ballots
{
public:
    /// Symbols at `count` positions from `first`. Position first + j has its votes at slot + j.
    struct Group {
        std::size_t first;
        std::size_t count;
        std::size_t weight;
        /// Filled up to a power of two, at least 4, with slots of blank ballots.
        std::vector<std::uint32_t> slots;
    };

    explicit Ballots(const Code& code) : code_(code), layout_{code.n(), 1}
    {
        if (code.circulant_size() > 0) {
            arrange_circulant(circulant_.emplace(code));
        } else {
            arrange_general();
        }
        values_.resize(cast_.size());

        std::vector<Symbol> scales(layout_.padded_length(), 1);
        if (circulant_) {
            layout_.pad(code.structure().column_scales.data(), scales.data());
        }
        scaler_ = Scaler(code.field(), scales);
        for (auto& scale : scales) {
            scale = code.field().inverse(scale);
        }
        unscaler_ = Scaler(code.field(), scales);
    }

    const Layout& layout() const { return layout_; }
    const std::vector<Group>& groups() const { return groups_; }
    const Scaler& scaler() const { return scaler_; }
    const Scaler& unscaler() const { return unscaler_; }
    const Buffer<Symbol>& values() const { return values_; }
    /// 0xFF for a real ballot, 0 for a blank.
    const Buffer<std::uint8_t>& cast() const { return cast_; }

    /// Computes the ballots of a padded word, unless it is a codeword: then returns true.
    bool check(const Symbol* word)
    {
        if (circulant_) {
            return circulant_->syndrome(word, values_.data());
        }
        const Field& field = code_.field();
        const Edge* edge = edges_.data();
        Symbol* values = values_.data();
        Symbol unsatisfied = 0;
        for (std::size_t i = 0; i < code_.checks().rows(); ++i) {
            const auto row = code_.checks().row(i);
            const Symbol sum = check_sum(field, row, word);
            const Symbol* multiples = field.multiples_of(sum);
            for (const Edge* last = edge + row.size(); edge != last; ++edge) {
                values[edge->ballot] = multiples[edge->inverse];
            }
            unsatisfied |= sum;
        }
        return unsatisfied == 0;
    }

    /// Beside each real ballot, the least and second least value among its check's symbols.
    void two_least(const std::uint8_t* values, std::uint8_t* least, std::uint8_t* second)
    {
        if (circulant_) {
            circulant_->two_least(values, least, second);
            return;
        }
        const Edge* edge = edges_.data();
        for (std::size_t i = 0; i < code_.checks().rows(); ++i) {
            const auto row = code_.checks().row(i);
            std::uint8_t low = 0xFF;
            std::uint8_t next = 0xFF;
            for (const auto& entry : row) {
                next = std::min(next, std::max(low, values[entry.column]));
                low = std::min(low, values[entry.column]);
            }
            for (const Edge* last = edge + row.size(); edge != last; ++edge) {
                least[edge->ballot] = low;
                second[edge->ballot] = next;
            }
        }
    }

private:
    struct Edge {
        std::uint32_t ballot;
        Symbol inverse;
    };

    static std::size_t slots_for(std::size_t weight)
    {
        std::size_t slots = 4;
        while (slots < weight) {
            slots *= 2;
        }
        return slots;
    }

    void arrange_circulant(const CirculantChecks& checks)
    {
        layout_ = checks.columns();
        for (std::size_t b = 0; b < layout_.blocks; ++b) {
            groups_.push_back({b * layout_.stride, layout_.stride, 0, {}});
        }
        for (const auto& diagonal : code_.structure().diagonals) {
            groups_[diagonal.block_column].slots.push_back(static_cast<std::uint32_t>(
                diagonal.block_row * layout_.doubled_stride() + layout_.size - diagonal.shift));
        }
        const std::size_t blanks = 2 * checks.rows().padded_length();
        cast_.assign(blanks, 0xFF);
        for (auto& group : groups_) {
            group.weight = group.slots.size();
            if (slots_for(group.weight) > group.weight) {
                group.slots.resize(slots_for(group.weight), static_cast<std::uint32_t>(blanks));
                cast_.resize(blanks + layout_.stride);
            }
        }
    }

    void arrange_general()
    {
        for (std::size_t first = 0; first < code_.n(); first += byte_lanes) {
            Group group{first, byte_lanes, 0, {}};
            for (std::size_t j = first; j < std::min(first + byte_lanes, code_.n()); ++j) {
                group.weight = std::max(group.weight, code_.symbols().row(j).size());
            }
            while (group.slots.size() < slots_for(group.weight)) {
                group.slots.push_back(static_cast<std::uint32_t>(cast_.size()));
                cast_.resize(cast_.size() + byte_lanes);
            }
            groups_.push_back(std::move(group));
        }
        std::vector<std::size_t> dealt(code_.n());
        for (std::size_t i = 0; i < code_.checks().rows(); ++i) {
            for (const auto& [j, coefficient] : code_.checks().row(i)) {
                const auto ballot = static_cast<std::uint32_t>(
                    groups_[j / byte_lanes].slots[dealt[j]++] + j % byte_lanes);
                edges_.push_back({ballot, code_.field().inverse(coefficient)});
                cast_[ballot] = 0xFF;
            }
        }
    }

    const Code& code_;
    Layout layout_;
    std::optional<CirculantChecks> circulant_;
    std::vector<Edge> edges_;
    std::vector<Group> groups_;
    Scaler scaler_;
    Scaler unscaler_;
    Buffer<Symbol> values_;
    Buffer<std::uint8_t> cast_;
};

#endif // IJDD_HAS_VECTORS
} // namespace ijdd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
