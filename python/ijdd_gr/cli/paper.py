# SPDX-License-Identifier: GPL-3.0-or-later
"""``ijdd paper``."""

import argparse
from pathlib import Path

from ijdd_gr.benchmark.timing import Workload
from ijdd_gr.cli.options import add_worker_options
from ijdd_gr.code import Code
from ijdd_gr.decoder import Decoder
from ijdd_gr.plots.curves import plot_results
from ijdd_gr.plots.scatter import scatter_figure
from ijdd_gr.plots.tradeoff import crossing_db, tradeoff_figure
from ijdd_gr.simulation import Point, paper, simulate
from ijdd_gr.simulation.display import Display


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("ijdd-paper"),
        metavar="DIRECTORY",
        help="for the figures and curves.json, which is resumed (default: %(default)s)",
    )
    parser.add_argument(
        "--effort",
        type=float,
        default=1,
        help="scales the limits on frames and errors; 1 takes about 20 minutes on one core",
    )
    add_worker_options(parser)


def run(args: argparse.Namespace) -> int:
    if not 0 < args.effort <= 1e5:
        raise ValueError(f"--effort must be above 0 and at most 1e5, not {args.effort}")
    args.output.mkdir(parents=True, exist_ok=True)
    with Display() as display:
        curves = {name: _simulate(curve, args, display) for name, curve in paper.CURVES.items()}

    work = Workload.make(Code.named(paper.SHORT), 8, 10_000)
    result = Decoder(work.code, work.qam, "ijdd", 10).decode(work.samples, corrected_samples=True)
    assert result.corrected_samples is not None
    title = "(255,175) over GF(16), 16-QAM, Eb/N0 = 8 dB, at most 10 iterations"
    scatter_figure(work.samples, result.corrected_samples, title).savefig(
        args.output / "scatter.png", dpi=100
    )
    for name, (title, rates, members) in paper.FIGURES.items():
        points = [point for member in members for point in curves[member]]
        plot_results(points, args.output / f"{name}.png", rates, title)
    tradeoff_figure([curves[name] for name in paper.COMPARED], min(args.effort, 1) * 10).savefig(
        args.output / "sensitivity-and-speed.png", dpi=100
    )

    targets = (("wer", 1e-3), ("ber", 1e-5), ("ser", 1e-6))
    print(f"\n{'Eb/N0 (dB) for':<40}" + "".join(f"{r.upper():>6} {t:.0e}" for r, t in targets))
    for curve in curves.values():
        levels = [crossing_db(curve, rate, target) for rate, target in targets]
        cells = "".join(f"{level:>12.2f}" if level else f"{'-':>12}" for level in levels)
        print(f"{f'{curve[0].code}, {curve[0].decoder_label}':<40}{cells}")
    print(f"\nThe figures are in {args.output}.")
    return 0


def _simulate(curve: paper.Curve, args: argparse.Namespace, display: Display) -> list[Point]:
    errors = max(3, curve.max_word_errors * args.effort)
    frames = max(10, curve.max_frames * args.effort)
    display.expect(errors, frames)
    return simulate(
        curve.code,
        curve.decoder,
        curve.ebn0_db,
        max_word_errors=errors,
        max_frames=frames,
        known_noise=curve.known_noise,
        workers=args.workers,
        scheduler=args.scheduler,
        output=args.output / "curves.json",
        progress=display,
    )
