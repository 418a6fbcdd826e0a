# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates against Eb/N0."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ijdd_gr.simulation.point import Point
from ijdd_gr.simulation.theory import capacity_limit_db, uncoded_error_rates

_RATE_NAMES = {"ber": "Bit error rate", "ser": "Symbol error rate", "wer": "Word error rate"}
_MARKERS = "os^vD<>ph"


def plot_results(
    points: Iterable[Point],
    path: str | os.PathLike[str] | None = None,
    rates: Sequence[str] = ("ber", "wer"),
    title: str | None = None,
) -> Figure:
    """A panel for each of "ber", "ser" and "wer", with the uncoded curve and capacity limit.

    WER has 95% error bars, and a point with no errors is a triangle at its upper bound.
    """
    curves = curves_of(points)
    if not curves or not rates or not set(rates) <= set(_RATE_NAMES):
        raise ValueError("a plot needs simulated points, and rates from ber, ser and wer")
    firsts = [curve[0] for curve in curves]
    figure = Figure(figsize=(1.5 + 4.5 * len(rates), 4.8), layout="constrained")
    panels = figure.subplots(1, len(rates), squeeze=False)[0]
    links = {(p.q, p.modulation, p.k, p.n): None for p in firsts}
    limits = {link: capacity_limit_db(link[0], link[1], link[2] / link[3]) for link in links}
    right = max(curve[-1].ebn0_db for curve in curves) + 0.4
    left = min(*limits.values(), *(p.ebn0_db for p in firsts)) - 0.4

    label = _labeller(firsts)
    for panel, rate in zip(panels, rates, strict=True):
        for index, curve in enumerate(curves):
            _draw_curve(panel, curve, rate, index, label(curve[0]))
        for index, (link, limit) in enumerate(limits.items()):
            _draw_references(panel, link, limit, rate, np.linspace(left, right, 25), index)
        panel.set(xlabel="Eb/N0 (dB)", ylabel=_RATE_NAMES[rate], xlim=(left, right))
        panel.set_ylim(top=1.5)
        panel.grid(which="major", alpha=0.4)
    for text in panels[0].legend(fontsize="small", loc="lower left", framealpha=1).get_texts():
        text.set_parse_math(False)
    figure.suptitle(title or ", ".join(dict.fromkeys(p.code for p in firsts)), parse_math=False)
    if path is not None:
        figure.savefig(path, dpi=100)
    return figure


def curves_of(points: Iterable[Point]) -> list[list[Point]]:
    """The points that have frames, grouped into curves and sorted by Eb/N0."""
    curves: dict[Any, list[Point]] = {}
    for point in points:
        if point.frames:
            curves.setdefault(point.curve, []).append(point)
    return [sorted(curve, key=lambda point: point.ebn0_db) for curve in curves.values()]


def _labeller(firsts: list[Point]) -> Callable[[Point], str]:
    """Labels name the decoder, and any other setting in which the curves differ."""
    settings = ("code", "modulation", "seed", "known_noise")
    varying = [name for name in settings if len({getattr(p, name) for p in firsts}) > 1]

    def label(point: Point) -> str:
        parts = [f"{name}={getattr(point, name)}" for name in varying if name != "known_noise"]
        if "known_noise" in varying and point.known_noise:
            parts.append("given N0")
        return ", ".join([point.decoder_label, *parts])

    return label


def _draw_curve(panel: Axes, curve: list[Point], rate: str, index: int, label: str) -> None:
    seen = [point for point in curve if point.word_errors]
    ebn0 = [point.ebn0_db for point in seen]
    colour = f"C{index}"
    values = [getattr(point, rate) for point in seen]
    panel.set_yscale("log")
    panel.plot(ebn0, values, marker=_MARKERS[index % len(_MARKERS)], ms=4, c=colour, label=label)
    if rate == "wer":
        for point in curve:
            low, high = point.wer_interval
            if point.word_errors:
                panel.plot([point.ebn0_db] * 2, [low, high], c=colour, linewidth=1)
            else:
                panel.plot(point.ebn0_db, high, "v", c=colour, fillstyle="none")


def _draw_references(
    panel: Axes, link: tuple[int, str, int, int], limit: float, rate: str, ebn0: Any, index: int
) -> None:
    q, modulation, k, n = link
    name = "BPSK" if modulation == "bpsk" else f"{q}-QAM"
    ber, ser = uncoded_error_rates(q, modulation, ebn0)
    uncoded = {"ber": ber, "ser": ser, "wer": -np.expm1(k * np.log1p(-ser))}[rate]
    shade = str(0.2 * (index % 4))
    panel.plot(ebn0, np.where(uncoded > 1e-12, uncoded, np.nan), "--", c=shade, linewidth=1,
               label=f"uncoded {name}")  # fmt: skip
    panel.axvline(limit, c=shade, linestyle=":", label=f"{name} capacity at rate {k / n:.2f}")
