// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/code.h>
#include <ijdd_gr/constellation.h>

namespace ijdd
{

/// The yardstick of `ijdd bench`: the paper in plain C++ for a code with one circulant. It has an
/// exhaustive slicer, a circulant syndrome and a histogram for each symbol, and is compiled for
/// the best instruction set of the machine, as -march=native would. Writes n symbols a frame.
IJDD_API void decode_with_baseline(const Code& code, const Constellation& constellation,
                                   const Sample* samples, std::size_t frames, Symbol* words);

} // namespace ijdd
