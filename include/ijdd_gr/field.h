// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace ijdd
{

/// An element of GF(q). Its bits are polynomial coefficients, so addition is XOR.
using Symbol = std::uint8_t;

/// GF(q) for q = 4, 8, ..., 256.
class IJDD_API Field
{
public:
    /// `polynomial` must be primitive; 0 picks default_polynomial(q).
    explicit Field(int q, int polynomial = 0);

    static int default_polynomial(int q);
    /// log2(q). Throws std::invalid_argument unless q is a supported field size.
    static int bits_of(int q);

    int q() const { return q_; }
    int bits() const { return bits_; }
    int polynomial() const { return polynomial_; }

    Symbol multiply(Symbol a, Symbol b) const { return multiples_of(a)[b]; }
    Symbol divide(Symbol a, Symbol b) const { return multiply(a, inverse(b)); }
    /// The inverse of 0 is given as 0.
    Symbol inverse(Symbol a) const { return inverses_[a]; }
    /// The primitive element x to the power `exponent`.
    Symbol power(std::size_t exponent) const { return powers_[exponent % powers_.size()]; }
    /// The q products a * 0, a * 1, ..., a * (q - 1).
    const Symbol* multiples_of(Symbol a) const { return &products_[std::size_t{a} << bits_]; }

private:
    int q_;
    int bits_;
    int polynomial_;
    std::vector<Symbol> powers_;
    std::vector<Symbol> inverses_;
    std::vector<Symbol> products_;
};

} // namespace ijdd
