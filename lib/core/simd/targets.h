// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Chooses the Highway targets, so include this before any header of Highway's.
#if defined(__x86_64__)
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_SSE4 | HWY_EMU128 | HWY_SCALAR))
#else
// Every 64-bit ARM has NEON, but Highway 1.0 only detects it together with AES, which a
// Raspberry Pi 4 lacks.
#define HWY_COMPILE_ONLY_STATIC
#endif

#include <ijdd_gr/api.h>

#include <hwy/targets.h>

#include <cstdint>
#include <string>

/// Whether the target being compiled has fixed-size vectors with byte shuffles.
#define IJDD_HAS_VECTORS                                                                           \
    (HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128 && !HWY_HAVE_SCALABLE)

/// For a lambda in vector code: it is compiled for the target, and never left as a call.
#define IJDD_INLINE_LAMBDA HWY_ATTR __attribute__((always_inline))

/// The version of an exported function that was compiled for `target`.
#define IJDD_COMPILED_FOR(function, target) ::ijdd::pick(HWY_DISPATCH_TABLE(function), target)

namespace ijdd
{

/// One of Highway's target bits, or plain_target.
using Target = std::int64_t;
constexpr Target plain_target = 0;

/// An empty name gives the default. Throws if the name is not one of simd_targets().
IJDD_API Target resolve_target(const std::string& name);

/// Unlike Highway's own dispatch this has no global state, so objects with different targets can
/// run side by side.
template <class Function, std::size_t Size>
Function pick(const Function (&table)[Size], Target target)
{
    if constexpr (Size == 1) {
        return table[0];
    } else {
        hwy::ChosenTarget chosen;
        chosen.Update(target);
        return table[chosen.GetIndex()];
    }
}

} // namespace ijdd
