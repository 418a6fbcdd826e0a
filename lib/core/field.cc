// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/field.h>

#include "errors.h"

#include <array>

namespace ijdd
{

int Field::bits_of(int q)
{
    for (int bits = 2; bits <= 8; ++bits) {
        if (q == 1 << bits) {
            return bits;
        }
    }
    refuse("q must be a power of two from 4 to 256, not ", q);
}

int Field::default_polynomial(int q)
{
    constexpr std::array<int, 7> polynomials{0x7, 0xB, 0x13, 0x25, 0x43, 0x89, 0x11D};
    return polynomials.at(bits_of(q) - 2);
}

Field::Field(int q, int polynomial)
    : q_(q), bits_(bits_of(q)), polynomial_(polynomial == 0 ? default_polynomial(q) : polynomial)
{
    const auto size = static_cast<std::size_t>(q);
    int element = 1;
    if (polynomial_ >> bits_ == 1) {
        do {
            powers_.push_back(static_cast<Symbol>(element));
            element <<= 1;
            element ^= element >= q ? polynomial_ : 0;
        } while (element != 1 && powers_.size() < size);
    }
    if (powers_.size() != size - 1) {
        refuse("polynomial ", std::showbase, std::hex, polynomial_, std::dec,
               " is not a primitive polynomial of degree ", bits_, ", as GF(", q, ") needs");
    }

    inverses_.resize(size);
    products_.resize(size * size);
    for (std::size_t a = 0; a < size - 1; ++a) {
        inverses_[power(a)] = power(size - 1 - a);
        for (std::size_t b = 0; b < size - 1; ++b) {
            products_[power(a) * size + power(b)] = power(a + b);
        }
    }
}

} // namespace ijdd
