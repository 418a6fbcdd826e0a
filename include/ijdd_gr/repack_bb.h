// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/api.h>

#include <gnuradio/block.h>

namespace gr::ijdd_gr
{

/// Cuts bytes into symbols of GF(q), most significant bit first.
class IJDD_API bytes_to_symbols_bb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<bytes_to_symbols_bb>;
    /// When the input ends, zeros fill the output to a multiple of `pad_to` symbols.
    static sptr make(int q, std::size_t pad_to = 1);
};

/// Joins symbols of GF(q) into bytes, most significant bit first.
class IJDD_API symbols_to_bytes_bb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<symbols_to_bytes_bb>;
    static sptr make(int q);

    /// Input bytes of q or more. Each is tagged `bad_symbol`, and its low bits are used.
    virtual std::uint64_t bad_symbols() const = 0;
};

} // namespace gr::ijdd_gr
