// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/field.h>

#include <algorithm>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace ijdd
{

template <class... Parts>
std::string concatenate(const Parts&... parts)
{
    std::ostringstream text;
    (text << ... << parts);
    return text.str();
}

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    throw std::invalid_argument(concatenate(parts...));
}

inline std::string listed(const std::vector<std::string>& names)
{
    std::string text;
    for (const auto& name : names) {
        text += (text.empty() ? "" : ", ") + name;
    }
    return text;
}

inline bool all_in_field(const Symbol* symbols, std::size_t count, int q)
{
    Symbol bits = 0;
    for (std::size_t j = 0; j < count; ++j) {
        bits |= symbols[j];
    }
    return bits < q;
}

inline void require_in_field(const Symbol* symbols, std::size_t count, int q)
{
    if (!all_in_field(symbols, count, q)) {
        const Symbol* bad =
            std::find_if(symbols, symbols + count, [q](Symbol s) { return s >= q; });
        refuse("symbol ", int{*bad}, " at index ", bad - symbols, " is out of range: GF(", q,
               ") has 0 to ", q - 1);
    }
}

} // namespace ijdd
