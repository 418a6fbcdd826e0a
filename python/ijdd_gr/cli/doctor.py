# SPDX-License-Identifier: GPL-3.0-or-later
"""``ijdd doctor``: checks the installation. Exits with 1 if it finds a fault."""

import argparse
from collections.abc import Iterator

from ijdd_gr.doctor import grc_checks, module_checks, python_checks
from ijdd_gr.doctor.probe import Finding
from ijdd_gr.doctor.registration import register


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--register",
        action="store_true",
        help="first make GNU Radio Companion find these blocks, as is needed after pip",
    )


def run(args: argparse.Namespace) -> int:
    if args.register:
        for change in register():
            print(change)
    faults = 0
    for finding in _examine():
        is_fault = finding.level == "fault"
        faults += is_fault
        print(f"{'FAULT' if is_fault else finding.level:<6}{finding.text}", flush=True)
        if finding.remedy:
            print(f"      $ {finding.remedy}")
    print("Mend the first fault, then run this again." if faults else "No fault found.")
    return 1 if faults else 0


def _examine() -> Iterator[Finding]:
    yield (gnuradio := python_checks.gnuradio())
    if gnuradio.level == "fault":
        return
    yield from python_checks.packages()
    yield (found := module_checks.search_path())
    yield (loaded := module_checks.compiled_parts())
    yield from grc_checks.blocks_and_examples(found.level == loaded.level == "ok")
    if found.level == "ok":
        yield from grc_checks.interpreter()
