// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/encoder.h>

#include "check_sum.h"
#include "encoding/gap_sums.h"
#include "encoding/plan.h"
#include "errors.h"
#include "simd/targets.h"

#include <algorithm>

namespace ijdd
{

class Encoder::Impl
{
public:
    Impl(Code::sptr code, Target target)
        : code_(std::move(code)), plan_(code_->encoding_plan()),
          arithmetic_(code_->field(), target), gap_sums_(make_gap_sums(*code_, target)),
          sums_(plan_.gap_solution.rows()), gap_(plan_.gap_solution.stride())
    {
    }

    void encode(const Symbol* message, Symbol* codeword)
    {
        require_in_field(message, code_->k(), code_->q());
        place_message(message, codeword);
        substitute(codeword);
        if (sums_.empty()) {
            return;
        }
        gap_sums_(codeword, sums_.data());
        std::fill(gap_.begin(), gap_.end(), 0);
        arithmetic_.add_product(sums_.data(), plan_.gap_solution, gap_.data());
        const Symbol* gap = gap_.data();
        for (const auto j : plan_.order.gap_columns) {
            codeword[j] = *gap++;
        }
        substitute(codeword);
    }

private:
    void place_message(const Symbol* message, Symbol* codeword) const
    {
        const auto& positions = code_->info_positions();
        std::fill_n(codeword, code_->n(), 0);
        if (positions.back() + 1 == positions.size()) {
            std::copy_n(message, positions.size(), codeword);
            return;
        }
        for (const auto j : positions) {
            codeword[j] = *message++;
        }
    }

    void substitute(Symbol* codeword) const
    {
        const Field& field = code_->field();
        for (const auto& step : plan_.order.steps) {
            const Symbol sum = check_sum(field, code_->checks().row(step.row), codeword);
            codeword[step.column] ^= field.multiply(step.inverse, sum);
        }
    }

    Code::sptr code_;
    const EncodingPlan& plan_;
    RowArithmetic arithmetic_;
    GapSums gap_sums_;
    Buffer<Symbol> sums_;
    Buffer<Symbol> gap_;
};

Encoder::Encoder(Code::sptr code, const std::string& simd)
{
    if (!code) {
        refuse("an encoder needs a code");
    }
    impl_ = std::make_unique<Impl>(std::move(code), resolve_target(simd));
}

Encoder::Encoder(Encoder&&) noexcept = default;
Encoder& Encoder::operator=(Encoder&&) noexcept = default;
Encoder::~Encoder() = default;

void Encoder::encode(const Symbol* message, Symbol* codeword)
{
    impl_->encode(message, codeword);
}

} // namespace ijdd
