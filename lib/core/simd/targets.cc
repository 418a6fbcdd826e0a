// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/targets.h"

#include <ijdd_gr/simd.h>

#include "errors.h"

#include <hwy/highway.h>

#include <cstdlib>

namespace ijdd
{
namespace
{

using NamedTargets = std::vector<std::pair<std::string, Target>>;

NamedTargets detect_targets()
{
    NamedTargets targets;
#if HWY_ARCH_X86_64
    const Target usable = hwy::SupportedTargets() & HWY_TARGETS;
    for (const auto& target :
         NamedTargets{{"avx512", HWY_AVX3}, {"avx2", HWY_AVX2}, {"sse4", HWY_SSE4}}) {
        if ((usable & target.second) != 0) {
            targets.push_back(target);
        }
    }
#elif HWY_ARCH_ARM && IJDD_HAS_VECTORS
    targets.emplace_back("neon", HWY_STATIC_TARGET);
#endif
    targets.emplace_back("plain", plain_target);
    return targets;
}

const NamedTargets& available_targets()
{
    static const NamedTargets targets = detect_targets();
    return targets;
}

Target find_target(const std::string& name, const char* origin)
{
    for (const auto& [known, target] : available_targets()) {
        if (known == name) {
            return target;
        }
    }
    refuse("SIMD target '", name, "'", origin, " is not available; this machine has ",
           listed(simd_targets()));
}

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const auto& target : available_targets()) {
        names.push_back(target.first);
    }
    return names;
}

std::string default_simd_target()
{
    const char* forced = std::getenv("IJDD_SIMD");
    if (forced == nullptr || *forced == '\0') {
        return available_targets().front().first;
    }
    find_target(forced, " (from IJDD_SIMD)");
    return forced;
}

Target resolve_target(const std::string& name)
{
    return find_target(name.empty() ? default_simd_target() : name, "");
}

} // namespace ijdd
