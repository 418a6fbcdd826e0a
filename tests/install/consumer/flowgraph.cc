// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks in a C++ flowgraph.
#include <ijdd_gr/decoder_cb.h>
#include <ijdd_gr/encoder_bb.h>
#include <ijdd_gr/mapper_bc.h>

#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/top_block.h>

int main()
{
    const auto code = std::make_shared<const ijdd::Code>(ijdd::Code::named("eg-255-175"));
    const auto qam = std::make_shared<const ijdd::Constellation>(ijdd::Constellation::qam(16));
    std::vector<ijdd::Symbol> messages(10 * code->k());
    for (std::size_t i = 0; i < messages.size(); ++i) {
        messages[i] = static_cast<ijdd::Symbol>(i % 16);
    }

    const auto sink = gr::blocks::vector_sink_b::make();
    const std::vector<gr::basic_block_sptr> chain{
        gr::blocks::vector_source_b::make(messages), gr::ijdd_gr::encoder_bb::make(code),
        gr::ijdd_gr::mapper_bc::make(qam), gr::ijdd_gr::decoder_cb::make(code, qam), sink};
    const auto graph = gr::make_top_block("consumer");
    for (std::size_t i = 1; i < chain.size(); ++i) {
        graph->connect(chain[i - 1], 0, chain[i], 0);
    }
    graph->run();
    return sink->data() == messages ? 0 : 1;
}
