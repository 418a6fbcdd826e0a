// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/code.h>

#include <memory>
#include <string>

namespace ijdd
{

/// Systematic encoder. It owns scratch memory, so give each thread its own.
class IJDD_API Encoder
{
public:
    /// `simd` is one of simd_targets(); empty picks the default.
    explicit Encoder(Code::sptr code, const std::string& simd = "");
    Encoder(Encoder&&) noexcept;
    Encoder& operator=(Encoder&&) noexcept;
    ~Encoder();

    /// k symbols in, n out. Throws std::invalid_argument if a symbol is q or more.
    void encode(const Symbol* message, Symbol* codeword);

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

} // namespace ijdd
