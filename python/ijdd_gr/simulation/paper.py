# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulations behind the paper's figures, and behind the comparison of decoders."""

from dataclasses import dataclass
from typing import Any

import numpy as np

SHORT, LONG = "eg-255-175", "eg-1023-781"


@dataclass(frozen=True)
class Curve:
    code: str
    decoder: dict[str, Any]
    first_db: float
    last_db: float
    max_frames: float
    max_word_errors: int = 100
    known_noise: bool = False

    @property
    def ebn0_db(self) -> list[float]:
        return np.arange(self.first_db, self.last_db + 0.1, 0.25).tolist()


# The paper's FFT-QSPA is given the true noise variance, which can only help it.
CURVES = {
    "ijdd": Curve(SHORT, {"algorithm": "ijdd"}, 6.5, 9, 2e7),
    "ijdd, 10": Curve(SHORT, {"algorithm": "ijdd", "max_iterations": 10}, 6.5, 9, 2e7),
    "ijdd, 5": Curve(SHORT, {"algorithm": "ijdd", "max_iterations": 5}, 6.5, 9, 2e7),
    "qspa": Curve(SHORT, {"algorithm": "qspa"}, 5.5, 7.75, 6e6, 50, known_noise=True),
    "long ijdd": Curve(LONG, {"algorithm": "ijdd"}, 9.25, 10.75, 2e6),
    "long qspa": Curve(LONG, {"algorithm": "qspa"}, 8.5, 9.5, 2e5, 30, known_noise=True),
    "ijdd-soft": Curve(SHORT, {"algorithm": "ijdd-soft"}, 6, 7.75, 2e7),
    "auto": Curve(SHORT, {"algorithm": "auto"}, 5.5, 7.25, 5e6),
    "ems": Curve(SHORT, {"algorithm": "ems"}, 5.75, 6.75, 2e4, 20),
    "peg": Curve("peg-255-175", {"algorithm": "auto"}, 4.5, 5.75, 3e5),
}

# File name: title, rates and curves.
FIGURES = {
    "ijdd-and-qspa": ("(255,175) over GF(16), 16-QAM", ("ser", "wer"), ("ijdd", "qspa")),
    "iterations": ("(255,175) over GF(16), 16-QAM", ("ber",), ("ijdd", "ijdd, 10", "ijdd, 5")),
    "long-code": ("(1023,781) over GF(32), 32-QAM", ("ber", "wer"), ("long ijdd", "long qspa")),
}
COMPARED = ("ijdd", "ijdd-soft", "auto", "qspa", "ems", "peg")
