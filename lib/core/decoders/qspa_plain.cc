// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/belief_propagation.h"
#include "decoders/qspa.h"

#include <algorithm>
#include <cmath>

namespace ijdd
{
namespace
{

void walsh_hadamard(float* values, std::size_t q)
{
    for (std::size_t half = 1; half < q; half *= 2) {
        for (std::size_t first = 0; first < q; first += 2 * half) {
            for (std::size_t a = first; a < first + half; ++a) {
                const float difference = values[a] - values[a + half];
                values[a] += values[a + half];
                values[a + half] = difference;
            }
        }
    }
}

class PlainQspa final : public PlainBeliefPropagation
{
public:
    explicit PlainQspa(const Setup& setup)
        : PlainBeliefPropagation(setup, 1), spectra_(code.checks().max_row_weight() * q),
          product_(q)
    {
    }

private:
    void update_check(float* terms, std::size_t count) override
    {
        std::fill(product_.begin(), product_.end(), 1 / static_cast<float>(q));
        for (std::size_t t = 0; t < count; ++t) {
            float* term = terms + t * q;
            float* spectrum = &spectra_[t * q];
            std::transform(term, term + q, spectrum,
                           [](float bits) { return std::exp2(std::max(bits, -60.0F)); });
            walsh_hadamard(spectrum, q);
            const float normaliser = 1 / spectrum[0];
            for (std::size_t a = 0; a < q; ++a) {
                spectrum[a] *= normaliser;
                term[a] = product_[a];
                product_[a] *= spectrum[a];
            }
        }
        std::fill(product_.begin(), product_.end(), 1.0F);
        for (std::size_t t = count; t-- > 0;) {
            float* term = terms + t * q;
            for (std::size_t a = 0; a < q; ++a) {
                term[a] *= product_[a];
                product_[a] *= spectra_[t * q + a];
            }
            walsh_hadamard(term, q);
            std::transform(term, term + q, term, [](float probability) {
                return std::log2(std::max(probability, qspa::min_probability));
            });
        }
    }

    std::vector<float> spectra_;
    std::vector<float> product_;
};

} // namespace

std::unique_ptr<Algorithm> make_plain_qspa(const Setup& setup)
{
    return std::make_unique<PlainQspa>(setup);
}

} // namespace ijdd
