// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/field.h>

namespace ijdd
{

struct Errors {
    std::uint32_t bits = 0;
    std::uint32_t symbols = 0;
};

inline Errors errors_between(const Symbol* sent, const Symbol* received, std::size_t count)
{
    Errors errors;
    for (std::size_t j = 0; j < count; ++j) {
        // A population count that vectorises on every target.
        auto bits = static_cast<std::uint8_t>(sent[j] ^ received[j]);
        errors.symbols += bits != 0 ? 1 : 0;
        bits -= (bits >> 1) & 0x55;
        bits = (bits & 0x33) + ((bits >> 2) & 0x33);
        errors.bits += (bits + (bits >> 4)) & 0x0F;
    }
    return errors;
}

} // namespace ijdd
