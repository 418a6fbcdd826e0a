// SPDX-License-Identifier: GPL-3.0-or-later
// One frame through noise, with the core alone.
#include <ijdd_gr/decoder.h>
#include <ijdd_gr/encoder.h>
#include <ijdd_gr/noise.h>

#include <iostream>

int main()
{
    const auto code = std::make_shared<const ijdd::Code>(ijdd::Code::named("eg-255-175"));
    const auto qam = std::make_shared<const ijdd::Constellation>(ijdd::Constellation::qam(16));
    std::vector<ijdd::Symbol> message(code->k());
    std::vector<ijdd::Symbol> sent(code->n());
    std::vector<ijdd::Symbol> decoded(code->n());
    std::vector<ijdd::Sample> samples(code->n());

    ijdd::RandomSource random(1);
    random.draw_symbols(code->q(), message.size(), message.data());
    ijdd::Encoder(code).encode(message.data(), sent.data());
    qam->map(sent.data(), sent.size(), samples.data());
    const auto noise = static_cast<float>(ijdd::noise_variance_at(8.5, 4 * code->rate()));
    random.add_noise(samples.data(), samples.size(), noise, samples.data());
    const auto result = ijdd::Decoder(code, qam).decode(samples.data(), decoded.data());

    std::cout << "corrected " << result.corrected_symbols << " symbols\n";
    return result.corrected_symbols > 0 && decoded == sent ? 0 : 1;
}
