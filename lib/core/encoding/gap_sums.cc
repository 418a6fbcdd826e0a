// SPDX-License-Identifier: GPL-3.0-or-later
#include "encoding/gap_sums.h"

#include "check_sum.h"
#include "encoding/plan.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "encoding/gap_sums.cc"
#include <hwy/foreach_target.h>

#include "simd/circulant_checks-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ijdd::HWY_NAMESPACE
{

#if IJDD_HAS_VECTORS
class CirculantGapSums
{
public:
    explicit CirculantGapSums(const Code& code)
        : checks_(code), word_(checks_.columns().padded_length()),
          syndrome_(2 * checks_.rows().padded_length())
    {
        const Layout& rows = checks_.rows();
        for (const auto i : code.encoding_plan().order.gap_rows) {
            sources_.push_back({i / rows.size * rows.doubled_stride() + i % rows.size,
                                code.field().multiples_of(code.structure().row_scales[i])});
        }
    }

    void operator()(const Symbol* word, Symbol* sums)
    {
        checks_.columns().pad(word, word_.data());
        const Symbol* syndrome = syndrome_.data();
        checks_.syndrome(word_.data(), syndrome_.data());
        for (const auto& source : sources_) {
            *sums++ = source.scaled[syndrome[source.position]];
        }
    }

private:
    struct Source {
        std::size_t position;
        const Symbol* scaled;
    };

    CirculantChecks checks_;
    Buffer<Symbol> word_;
    Buffer<Symbol> syndrome_;
    std::vector<Source> sources_;
};
#endif

GapSums make_circulant_gap_sums([[maybe_unused]] const Code& code)
{
#if IJDD_HAS_VECTORS
    return CirculantGapSums(code);
#else
    return nullptr;
#endif
}

} // namespace ijdd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ijdd
{

HWY_EXPORT(make_circulant_gap_sums);

GapSums make_gap_sums(const Code& code, Target target)
{
    if (target != plain_target && code.circulant_size() > 0) {
        return IJDD_COMPILED_FOR(make_circulant_gap_sums, target)(code);
    }
    return [&code](const Symbol* word, Symbol* sums) {
        for (const auto i : code.encoding_plan().order.gap_rows) {
            *sums++ = check_sum(code.field(), code.checks().row(i), word);
        }
    };
}

} // namespace ijdd
#endif
