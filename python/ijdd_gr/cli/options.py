# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that several commands share."""

import argparse

from ijdd_gr.code import Code
from ijdd_gr.decoder import Decoder

DEFAULT_CODE = "eg-255-175"


def add_code_options(parser: argparse.ArgumentParser, several: bool = False) -> None:
    parser.add_argument(
        "--code",
        nargs="+" if several else None,
        default=[DEFAULT_CODE] if several else DEFAULT_CODE,
        help=f"{', '.join(Code.names())} (default: {DEFAULT_CODE})",
    )


def chosen_code(args: argparse.Namespace, name: str | None = None) -> Code:
    """The code of ``--code``; or ``name``, one of several that it lists."""
    return Code.named(name or args.code)


def add_decoder_options(parser: argparse.ArgumentParser, algorithm: str) -> None:
    parser.add_argument(
        "--algorithm",
        choices=Decoder.algorithms(),
        default=algorithm,
        help="the decoder (default: %(default)s)",
    )
    parser.add_argument(
        "--max-iterations", type=int, default=50, metavar="N", help="(default: %(default)s)"
    )
