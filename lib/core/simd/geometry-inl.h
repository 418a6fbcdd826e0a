// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(IJDD_GEOMETRY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef IJDD_GEOMETRY_INL_H
#undef IJDD_GEOMETRY_INL_H
#else
#define IJDD_GEOMETRY_INL_H
#endif

#include "frame.h"
#include "simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ijdd::HWY_NAMESPACE
{
#if IJDD_HAS_VECTORS

/// A vector of positions in lattice units.
struct Points {
    Floats i;
    Floats q;
};

/// A Plane as bare pointers, which the compiler can keep in registers across byte stores.
template <class Float>
struct PlaneView {
    Float* i;
    Float* q;

    HWY_INLINE Points load(std::size_t j) const
    {
        return {hn::Load(df, i + j), hn::Load(df, q + j)};
    }
    HWY_INLINE void store(std::size_t j, Points points) const
    {
        hn::Store(points.i, df, i + j);
        hn::Store(points.q, df, q + j);
    }
};

inline PlaneView<float> view(Plane& plane)
{
    return {plane.i.data(), plane.q.data()};
}

inline PlaneView<const float> view(const Plane& plane)
{
    return {plane.i.data(), plane.q.data()};
}

inline void pad_plane(const Layout& layout, const Plane& plain, Plane& padded)
{
    layout.pad(plain.i.data(), padded.i.data());
    layout.pad(plain.q.data(), padded.q.data());
}

HWY_INLINE Floats squared_distance(Points a, Points b)
{
    const Floats i = hn::Sub(a.i, b.i);
    const Floats q = hn::Sub(a.q, b.q);
    return hn::MulAdd(i, i, hn::Mul(q, q));
}

/// Goes between symbols and positions, for `count` of them, which must fill whole byte vectors.
/// Both directions take a function, so that callers' arithmetic joins the same pass.
class Geometry
{
public:
    Geometry(const Constellation& constellation, std::size_t count)
        : grid_(constellation.grid()), count_(count), points_(constellation.q()), columns_(count),
          rows_(count)
    {
        std::vector<std::uint8_t> column_of;
        std::vector<std::uint8_t> row_of;
        for (std::size_t a = 0; a < points_.i.size(); ++a) {
            const Sample at = (constellation.points()[a] - lattice_origin(constellation)) /
                              constellation.min_distance();
            points_.i[a] = grid_ ? std::round(at.real()) : at.real();
            points_.q[a] = grid_ ? std::round(at.imag()) : at.imag();
            if (grid_) {
                column_of.push_back(static_cast<std::uint8_t>(points_.i[a]));
                row_of.push_back(static_cast<std::uint8_t>(points_.q[a]));
            }
        }
        if (grid_) {
            label_of_cell_ = ByteTable(grid_->labels);
            column_of_symbol_ = ByteTable(column_of);
            row_of_symbol_ = ByteTable(row_of);
        }
    }

    /// The position of each symbol.
    const Plane& points() const { return points_; }

    /// Decides on the positions `source(j)`, and writes the nearest points and their symbols.
    template <class Source>
    HWY_INLINE void slice(const Source& source, Plane& nearest, Symbol* symbols) const
    {
        if (!grid_) {
            search(source, view(nearest), symbols);
            return;
        }
        if (grid_->corner == 0) {
            round_to_grid<false>(*grid_, source, view(nearest), symbols);
        } else {
            round_to_grid<true>(*grid_, source, view(nearest), symbols);
        }
        label_of_cell_.look_up(symbols, count_, symbols);
    }

    /// Calls `visit(j, positions)` for the symbols from j on, a vector at a time.
    template <class Visit>
    HWY_INLINE void locate(const Symbol* symbols, const Visit& visit)
    {
        const std::size_t count = count_;
        if (!grid_) {
            for (std::size_t j = 0; j < count; j += float_lanes) {
                const auto index = load_widened(symbols + j);
                visit(j, Points{hn::GatherIndex(df, points_.i.data(), index),
                                hn::GatherIndex(df, points_.q.data(), index)});
            }
            return;
        }
        std::uint8_t* columns = columns_.data();
        std::uint8_t* rows = rows_.data();
        column_of_symbol_.look_up(symbols, count, columns);
        row_of_symbol_.look_up(symbols, count, rows);
        for (std::size_t j = 0; j < count; j += float_lanes) {
            visit(j, Points{load_as_floats(columns + j), load_as_floats(rows + j)});
        }
    }

private:
    template <class Value>
    HWY_INLINE void pack_each(std::uint8_t* bytes, const Value& value) const
    {
        for (std::size_t j = 0, count = count_; j < count; j += byte_lanes) {
            const auto part = [&](std::size_t p)
                                  IJDD_INLINE_LAMBDA { return value(j + p * float_lanes); };
            hn::Store(pack_floats(part), d8, bytes + j);
        }
    }

    template <bool Cross, class Source>
    HWY_INLINE void round_to_grid(const Constellation::Grid& grid, const Source& source,
                                  PlaneView<float> nearest, std::uint8_t* cells) const
    {
        const Floats columns = hn::Set(df, static_cast<float>(grid.columns));
        const Floats last_column = hn::Set(df, static_cast<float>(grid.columns - 1));
        const Floats last_row = hn::Set(df, static_cast<float>(grid.rows - 1));
        const Floats corner = hn::Set(df, static_cast<float>(grid.corner));
        const Floats middle = hn::Mul(last_column, hn::Set(df, 0.5F));
        pack_each(cells, [&](std::size_t j) IJDD_INLINE_LAMBDA {
            Points at = source(j);
            if constexpr (Cross) {
                // As in Constellation::nearest().
                const auto wide = hn::Gt(hn::AbsDiff(at.i, middle), hn::AbsDiff(at.q, middle));
                const Floats i_inset = hn::IfThenZeroElse(wide, corner);
                const Floats q_inset = hn::IfThenElseZero(wide, corner);
                at = {hn::Clamp(at.i, i_inset, hn::Sub(last_column, i_inset)),
                      hn::Clamp(at.q, q_inset, hn::Sub(last_row, q_inset))};
            } else {
                at = {hn::Clamp(at.i, hn::Zero(df), last_column),
                      hn::Clamp(at.q, hn::Zero(df), last_row)};
            }
            at = {hn::Round(at.i), hn::Round(at.q)};
            nearest.store(j, at);
            return hn::MulAdd(at.q, columns, at.i);
        });
    }

    template <class Source>
    HWY_INLINE void search(const Source& source, PlaneView<float> nearest, Symbol* symbols) const
    {
        pack_each(symbols, [&](std::size_t j) IJDD_INLINE_LAMBDA {
            const Points at = source(j);
            Floats least = hn::Set(df, hwy::HighestValue<float>());
            Floats symbol = hn::Zero(df);
            for (std::size_t a = 0; a < points_.i.size(); ++a) {
                const Floats distance =
                    squared_distance(at, {hn::Set(df, points_.i[a]), hn::Set(df, points_.q[a])});
                const auto closer = hn::Lt(distance, least);
                least = hn::IfThenElse(closer, distance, least);
                symbol = hn::IfThenElse(closer, hn::Set(df, static_cast<float>(a)), symbol);
            }
            const auto index = hn::NearestInt(symbol);
            nearest.store(j, {hn::GatherIndex(df, points_.i.data(), index),
                              hn::GatherIndex(df, points_.q.data(), index)});
            return symbol;
        });
    }

    std::optional<Constellation::Grid> grid_;
    std::size_t count_;
    Plane points_;
    ByteTable label_of_cell_;
    ByteTable column_of_symbol_;
    ByteTable row_of_symbol_;
    Buffer<std::uint8_t> columns_;
    Buffer<std::uint8_t> rows_;
};

#endif // IJDD_HAS_VECTORS
} // namespace ijdd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
