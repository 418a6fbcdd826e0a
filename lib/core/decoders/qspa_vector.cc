// SPDX-License-Identifier: GPL-3.0-or-later
// qspa_plain.cc with one lane to a field element.
#include "decoders/belief_propagation.h"
#include "decoders/qspa.h"
#include "simd/targets.h"
#include "structure.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decoders/qspa_vector.cc"
#include <hwy/foreach_target.h>

#include "simd/distribution-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ijdd::HWY_NAMESPACE
{

#if IJDD_HAS_VECTORS
/// If H = diag(r) * B * diag(c), the beliefs are about c_j times each symbol, and no edge needs a
/// permutation. Each check is four short loops, because one long one would wait on its latencies.
template <std::size_t Q>
class VectorQspa final : public BeliefPropagation
{
    using Row = Distribution<Q>;
    using V = typename Row::V;
    static constexpr auto d = Row::d;
    static constexpr std::size_t lanes = Row::lanes;
    static constexpr std::size_t vectors = Row::vectors;

public:
    explicit VectorQspa(const Setup& setup)
        : BeliefPropagation(setup, 1), scales_(code.structure().column_scales), products_(Q * Q),
          spectra_(code.checks().max_row_weight() * Q), others_(spectra_.size()),
          no_messages_(spectra_.size())
    {
        std::copy_n(code.field().multiples_of(0), Q * Q, products_.begin());
    }

private:
    void iterate(bool first, Symbol* word) override
    {
        if (first) {
            start();
        }
        if (!layered) {
            next_beliefs = beliefs;
        }
        for (std::size_t i = 0; i < code.checks().rows(); ++i) {
            const auto row = code.checks().row(i);
            float* stored = messages.data() + code.checks().row_start(i) * Q;
            const float* previous = first ? no_messages_.data() : stored;
            listen(row, previous);
            transform(row.size());
            combine(row.size());
            answer(row, previous, stored);
        }
        if (!layered) {
            beliefs.swap(next_beliefs);
        }
        decide(word);
    }

    static HWY_INLINE void load(const float* from, V* row)
    {
        for (std::size_t v = 0; v < vectors; ++v) {
            row[v] = hn::Load(d, from + v * lanes);
        }
    }

    static HWY_INLINE void store(const V* row, float* to)
    {
        for (std::size_t v = 0; v < vectors; ++v) {
            hn::Store(row[v], d, to + v * lanes);
        }
    }

    /// From a distribution of x to that of factor * x.
    HWY_INLINE void multiply(Symbol factor, V* row) const
    {
        Row::permute(&products_[code.field().inverse(factor) * Q], row);
    }

    HWY_INLINE void divide(Symbol factor, V* row) const
    {
        Row::permute(&products_[factor * Q], row);
    }

    void start()
    {
        for (std::size_t j = 0; j < code.n(); ++j) {
            V row[vectors];
            load(&channel[j * Q], row);
            if (!scales_.empty()) {
                multiply(scales_[j], row);
            }
            store(row, &beliefs[j * Q]);
        }
    }

    /// What each symbol believes without this check, as probabilities up to a factor.
    HWY_INLINE void listen(SparseMatrix::Row edges, const float* previous)
    {
        const float* all_beliefs = beliefs.data();
        float* out = spectra_.data();
        const bool normalise = layered;
        for (const auto& edge : edges) {
            V row[vectors];
            load(all_beliefs + edge.column * Q, row);
            for (std::size_t v = 0; v < vectors; ++v) {
                row[v] = hn::Sub(row[v], hn::Load(d, previous + v * lanes));
            }
            // Flooding beliefs peak at 0 and messages lie within 20 bits, so they are in range.
            if (normalise) {
                const V top = Row::maximum(row);
                for (auto& part : row) {
                    part = hn::Sub(part, top);
                }
            }
            for (auto& part : row) {
                part = Row::exp2(part);
            }
            store(row, out);
            previous += Q;
            out += Q;
        }
        if (scales_.empty()) {
            for (std::size_t t = 0; t < edges.size(); ++t) {
                V row[vectors];
                load(&spectra_[t * Q], row);
                multiply(edges[t].value, row);
                store(row, &spectra_[t * Q]);
            }
        }
    }

    HWY_INLINE void transform(std::size_t count)
    {
        for (float* at = spectra_.data(); count > 0; --count, at += Q) {
            V row[vectors];
            load(at, row);
            Row::walsh_hadamard(row);
            store(row, at);
        }
    }

    /// For each edge, the distribution of the sum of the other terms.
    HWY_INLINE void combine(std::size_t count)
    {
        float* spectra = spectra_.data();
        float* others = others_.data();
        // Keeps long products of small numbers out of the denormals, which some processors crawl
        // on.
        const V tiny = hn::Set(d, 0x1p-56F);
        V product[vectors];
        for (auto& part : product) {
            part = hn::Set(d, 1.0F / Q);
        }
        for (std::size_t t = 0; t < count; ++t) {
            const V normaliser = hn::Set(d, 1 / spectra[t * Q]);
            store(product, others + t * Q);
            for (std::size_t v = 0; v < vectors; ++v) {
                const V spectrum = hn::Mul(hn::Load(d, spectra + t * Q + v * lanes), normaliser);
                hn::Store(spectrum, d, spectra + t * Q + v * lanes);
                product[v] = hn::MulAdd(product[v], spectrum, tiny);
            }
        }
        for (auto& part : product) {
            part = hn::Set(d, 1.0F);
        }
        for (std::size_t t = count; t-- > 0;) {
            V row[vectors];
            for (std::size_t v = 0; v < vectors; ++v) {
                row[v] = hn::Mul(product[v], hn::Load(d, others + t * Q + v * lanes));
                product[v] = hn::MulAdd(product[v], hn::Load(d, spectra + t * Q + v * lanes), tiny);
            }
            Row::walsh_hadamard(row);
            store(row, others + t * Q);
        }
    }

    HWY_INLINE void answer(SparseMatrix::Row edges, const float* previous, float* stored)
    {
        float* updated = layered ? beliefs.data() : next_beliefs.data();
        const float* others = others_.data();
        const V factor = hn::Set(d, scaling);
        const bool permuted = scales_.empty();
        for (const auto& edge : edges) {
            V row[vectors];
            load(others, row);
            if (permuted) {
                divide(edge.value, row);
            }
            for (std::size_t v = 0; v < vectors; ++v) {
                const V probability = hn::Max(row[v], hn::Set(d, qspa::min_probability));
                const V message = hn::Mul(factor, Row::log2(probability));
                const V change = hn::Sub(message, hn::Load(d, previous + v * lanes));
                float* belief = updated + edge.column * Q + v * lanes;
                hn::Store(hn::Add(hn::Load(d, belief), change), d, belief);
                hn::Store(message, d, stored + v * lanes);
            }
            others += Q;
            previous += Q;
            stored += Q;
        }
    }

    void decide(Symbol* word)
    {
        for (std::size_t j = 0; j < code.n(); ++j) {
            V row[vectors];
            load(&beliefs[j * Q], row);
            const V top = Row::maximum(row);
            V best[vectors];
            for (std::size_t v = 0; v < vectors; ++v) {
                const V symbols =
                    hn::Add(hn::Iota(d, 0), hn::Set(d, static_cast<float>(v * lanes)));
                best[v] = hn::IfThenElseZero(hn::Eq(row[v], top), symbols);
                row[v] = hn::Sub(row[v], top);
            }
            store(row, &beliefs[j * Q]);
            const auto symbol = static_cast<Symbol>(hn::GetLane(Row::maximum(best)));
            word[j] = scales_.empty() ? symbol : code.field().divide(symbol, scales_[j]);
        }
    }

    const std::vector<Symbol>& scales_;
    Buffer<std::int32_t> products_;
    Buffer<float> spectra_;
    Buffer<float> others_;
    Buffer<float> no_messages_;
};

template <std::size_t Q>
std::unique_ptr<Algorithm> make_for_field(const Setup& setup)
{
    if constexpr (Q < 256) {
        if (setup.code.q() > static_cast<int>(Q)) {
            return make_for_field<2 * Q>(setup);
        }
    }
    return std::make_unique<VectorQspa<Q>>(setup);
}
#endif

std::unique_ptr<Algorithm> make_vector_qspa([[maybe_unused]] const Setup& setup)
{
#if IJDD_HAS_VECTORS
    return make_for_field<4>(setup);
#else
    return nullptr;
#endif
}

} // namespace ijdd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ijdd
{

HWY_EXPORT(make_vector_qspa);
AlgorithmFactory make_plain_qspa;

std::unique_ptr<Algorithm> make_qspa(const Setup& setup)
{
    return vectorised_or_plain(IJDD_COMPILED_FOR(make_vector_qspa, setup.target), make_plain_qspa,
                               setup);
}

} // namespace ijdd
#endif
