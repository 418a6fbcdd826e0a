// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/api.h>

#include <gnuradio/block.h>

namespace gr::ijdd_gr
{

struct error_counts {
    std::uint64_t words = 0;
    std::uint64_t bit_errors = 0;
    std::uint64_t symbol_errors = 0;
    std::uint64_t word_errors = 0;
};

/// Compares two streams of GF(q) symbols, a word at a time. The three optional outputs give the
/// bit, symbol and word error rates after each word.
class IJDD_API error_meter_b : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<error_meter_b>;
    /// The rates cover the last `window` words, or all words if that is 0.
    static sptr make(int q, std::size_t word_length, std::size_t window = 0);

    /// Since the block was made or reset, whatever the window.
    virtual error_counts counts() const = 0;
    virtual double ber() const = 0;
    virtual double ser() const = 0;
    virtual double wer() const = 0;
    virtual void reset() = 0;
    /// Input bytes of q or more; their low bits are compared.
    virtual std::uint64_t bad_symbols() const = 0;
};

} // namespace gr::ijdd_gr
