// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/code.h>

#include <functional>

namespace ijdd
{

/// Writes a word's check sums for the gap rows of the code's encoding plan.
using GapSums = std::function<void(const Symbol* word, Symbol* sums)>;

/// `code` must outlive the result.
GapSums make_gap_sums(const Code& code, std::int64_t target);

} // namespace ijdd
