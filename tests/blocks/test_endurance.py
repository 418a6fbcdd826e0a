# SPDX-License-Identifier: GPL-3.0-or-later
"""IJDD_ENDURANCE_SYMBOLS=1e9 turns the memory test into the long run."""

import os
import resource
import threading
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr

import ijdd_gr
from blocks.flow import source, tag
from core.reference import transmit


class Link(gr.top_block):
    def __init__(self, code, qam, symbols=None, **decoding):
        super().__init__()
        messages = source(transmit(code, 0, 50)[0], [tag(5, "note")], repeat=True)
        head = blocks.head(1, int(symbols * code.rate) if symbols else 2**62)
        self.channel = ijdd_gr.awgn_cc(code, qam, 8)
        self.decoder = ijdd_gr.decoder_cb(code, qam, **decoding)
        self.meter = ijdd_gr.error_meter_b(code, window=100)
        self.connect(messages, head, ijdd_gr.encoder_bb(code), ijdd_gr.mapper_bc(qam), self.channel)
        self.connect(self.channel, self.decoder, (self.meter, 1))
        self.connect(head, self.meter)


def resident_bytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()


def watch(graph, action):
    """Runs a flowgraph to its end, calling `action` over and over meanwhile."""
    runner = threading.Thread(target=graph.run)
    runner.start()
    while runner.is_alive():
        action()
        runner.join(0.002)


@pytest.mark.skipif("LD_PRELOAD" in os.environ, reason="sanitizers hold on to freed memory")
def test_memory_stays_flat(code, qam):
    symbols = float(os.environ.get("IJDD_ENDURANCE_SYMBOLS", "5e7"))
    link, sizes = Link(code, qam, symbols), []
    watch(
        link,
        lambda: link.decoder.frames() > symbols / code.n / 10 and sizes.append(resident_bytes()),
    )
    assert link.meter.counts().words == int(symbols * code.rate) // code.k
    assert max(sizes) - sizes[0] < 4 * 2**20


def test_a_hundred_starts_and_stops(code, qam):
    link = Link(code, qam)
    link.channel.set_ebn0_db(12)
    for _ in range(100):
        frames = link.decoder.frames()
        link.start()
        while link.decoder.frames() < frames + 20:
            os.sched_yield()
        link.stop()
        link.wait()
    # A stop drops the samples in GNU Radio's buffers, which can cut one frame.
    assert link.decoder.failed_frames() <= 100


def test_setters_and_counters_work_while_running(code, qam):
    link, seen = Link(code, qam, 3e6, algorithm="auto"), []
    link.channel.set_ebn0_db(20)

    def meddle():
        frames = link.decoder.frames()
        link.channel.set_ebn0_db(20 if frames < 2000 else 10)
        link.meter.reset()
        seen.append((link.decoder.snr_db(), link.meter.ber()))

    watch(link, meddle)
    snr_db, ber = np.transpose(seen)
    assert np.nanmax(snr_db) > 23
    assert link.decoder.snr_db() == pytest.approx(14.4, abs=1)
    assert not ber.any()
