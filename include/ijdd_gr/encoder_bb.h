// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/code.h>

#include <gnuradio/block.h>

namespace gr::ijdd_gr
{

/// Encodes each k symbols into n, one GF(q) symbol to a byte. Tags follow their symbols.
class IJDD_API encoder_bb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder_bb>;
    /// Unless `frame_tag` is empty, each codeword's first symbol gets that tag, with the value n.
    static sptr make(ijdd::Code::sptr code, const std::string& frame_tag = "");

    /// Input bytes of q or more. Each is tagged `bad_symbol`, and its low bits are used.
    virtual std::uint64_t bad_symbols() const = 0;
};

} // namespace gr::ijdd_gr
