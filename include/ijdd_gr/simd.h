// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/api.h>

#include <string>
#include <vector>

namespace ijdd
{

/// The instruction sets that this build and this processor share, best first, then "plain".
IJDD_API std::vector<std::string> simd_targets();

/// The best target, unless the environment variable IJDD_SIMD names another.
IJDD_API std::string default_simd_target();

} // namespace ijdd
