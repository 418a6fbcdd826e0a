// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/field.h>

#include <gnuradio/block.h>

#include <atomic>
#include <vector>

namespace gr::ijdd_gr
{

/// Keeps a block running through bytes that are no symbols of GF(q), but never silently.
class SymbolGuard
{
public:
    explicit SymbolGuard(int q) : q_(q) {}

    /// Returns `count` valid symbols: the input itself, or a copy cut to its low bits.
    /// `tag_at(index, key, value)` marks the output that stems from a bad input.
    template <class Tagger>
    const ijdd::Symbol* admit(const ijdd::Symbol* symbols, std::size_t count, gr::logger& logger,
                              const Tagger& tag_at)
    {
        ijdd::Symbol bits = 0;
        for (std::size_t j = 0; j < count; ++j) {
            bits |= symbols[j];
        }
        if (bits < q_) {
            return symbols;
        }
        mended_.assign(symbols, symbols + count);
        for (std::size_t j = 0; j < count; ++j) {
            if (symbols[j] >= q_) {
                report(symbols[j], logger);
                tag_at(j, key_, pmt::from_long(symbols[j]));
                mended_[j] &= q_ - 1;
            }
        }
        return mended_.data();
    }

    std::uint64_t count() const { return count_; }

private:
    void report(int value, gr::logger& logger)
    {
        if (count_++ == 0) {
            logger.error("input byte {} is out of range: GF({}) has symbols 0 to {}. Packed bytes "
                         "need a Bytes to Symbols block first. Only the low bits are used, so data "
                         "is being lost; bad_symbols() counts these.",
                         value, q_, q_ - 1);
        }
    }

    int q_;
    pmt::pmt_t key_ = pmt::intern("bad_symbol");
    std::vector<ijdd::Symbol> mended_;
    std::atomic<std::uint64_t> count_{0};
};

} // namespace gr::ijdd_gr
