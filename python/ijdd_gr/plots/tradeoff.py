# SPDX-License-Identifier: GPL-3.0-or-later
"""Sensitivity against speed."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from matplotlib.figure import Figure

from ijdd_gr.benchmark.timing import Workload, race
from ijdd_gr.code import Code
from ijdd_gr.decoder import Decoder
from ijdd_gr.simulation.point import Point

TARGET_WER = 1e-3
STRONG_SIGNAL_DB = 8.0


def crossing_db(curve: Sequence[Point], rate: str, target: float) -> float | None:
    """The Eb/N0 at which a curve falls through `target`, interpolated on the log scale."""
    for left, right in pairwise(curve):
        high, low = getattr(left, rate), getattr(right, rate)
        if high >= target > low > 0:
            share = math.log(high / target) / math.log(high / low)
            return left.ebn0_db + share * (right.ebn0_db - left.ebn0_db)
    return None


def tradeoff_figure(curves: Sequence[Sequence[Point]], seconds: float) -> Figure:
    """Times the decoders now, all in one run, on the named codes of their curves."""
    reached = {
        curve[0]: limit for curve in curves if (limit := crossing_db(curve, "wer", TARGET_WER))
    }
    loads, contestants = {}, {}
    for point, limit in reached.items():
        symbols = {"ems": 2**14, "qspa": 2**17}.get(point.algorithm, 2**19)
        for ebn0_db in (limit, STRONG_SIGNAL_DB):
            work = loads[point, ebn0_db] = Workload.make(Code.named(point.code), ebn0_db, symbols)
            decoder = Decoder(work.code, work.qam, **point.decoder_options)
            contestants[point, ebn0_db] = partial(decoder.decode, work.samples)
    times = race(contestants, seconds)

    figure = Figure(figsize=(7.5, 4.8), layout="constrained")
    panel = figure.subplots()
    for index, (point, limit) in enumerate(reached.items()):
        slow, fast = (loads[point, db].mbps(times[point, db]) for db in (limit, STRONG_SIGNAL_DB))
        colour = f"C{index}"
        panel.plot([limit, limit], [slow, fast], c=colour)
        panel.plot(limit, slow, "o", c=colour)
        panel.plot(limit, fast, "o", c=colour, markerfacecolor="white")
        name = point.algorithm + ("" if point.code == curves[0][0].code else f" on {point.code}")
        panel.annotate(name, (limit, fast), (6, 4), textcoords="offset points", color=colour)
    panel.plot([], [], "ko", label="at that Eb/N0")
    panel.plot([], [], "ko", markerfacecolor="white", label=f"at {STRONG_SIGNAL_DB:g} dB")
    panel.set(
        title=f"Sensitivity and speed on {curves[0][0].code}",
        xlabel=f"Eb/N0 needed for a word error rate of {TARGET_WER:g} (dB)",
        ylabel="Mb/s on one core",
        yscale="log",
    )
    panel.margins(0.1)
    panel.grid(alpha=0.4)
    panel.legend(title="Speed", loc="lower right")
    return figure
