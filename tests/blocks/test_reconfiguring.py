# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs that are reconfigured, or run again."""

import pytest
from gnuradio import blocks, gr

import ijdd_gr
from blocks.flow import restart, run, run_with_interruptions, source, unlock
from core.reference import transmit


@pytest.mark.parametrize("interrupt", [unlock, restart])
def test_a_chain_stays_aligned(qam, code, interrupt):
    graph, messages = gr.top_block(), source(transmit(code, 0, 7)[0], repeat=True)
    decoder = ijdd_gr.decoder_cb(code, qam, alignment="fixed")
    mapper = ijdd_gr.mapper_bc(qam)
    mapper.set_max_noutput_items(101)
    graph.connect(messages, ijdd_gr.encoder_bb(code), mapper, decoder, blocks.null_sink(1))
    run_with_interruptions(graph, interrupt, decoder.frames)
    assert decoder.failed_frames() == 0


def test_the_meter_begins_a_second_run_with_a_new_word(code):
    graph, meter = gr.top_block(), ijdd_gr.error_meter_b(code)
    sent, received = source([0] * 100), source([0] * 100)
    graph.connect(sent, meter)
    graph.connect(received, (meter, 1))
    graph.run()
    sent.set_data([0] * 2 * code.k)
    received.set_data([1] * code.k + [0] * code.k)
    graph.run()
    assert (meter.counts().words, meter.counts().word_errors) == (2, 1)


def test_a_limit_below_one_frame_ends_the_flowgraph(code, qam):
    messages, samples = transmit(code, 12, 3)
    for items, block in (
        (messages, ijdd_gr.encoder_bb(code)),
        (samples, ijdd_gr.decoder_cb(code, qam)),
    ):
        block.set_max_noutput_items(code.n - 1)
        assert run(items, block).data() == []
