// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/// FFT-QSPA. The distribution of a sum in GF(2^m) is a convolution, which the Walsh-Hadamard
/// transform turns into a product.
namespace ijdd::qspa
{

/// In single precision the transform leaves noise of about 1e-7, which can be negative. No
/// message rates a symbol below this.
constexpr float min_probability = 0x1p-20F;

} // namespace ijdd::qspa
