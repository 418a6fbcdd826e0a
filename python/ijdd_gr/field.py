# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of GF(q), for code that has to work without galois."""

import numpy as np

from ijdd_gr import _core
from ijdd_gr.arguments import as_integer


class Field:
    """`powers[e]` is alpha^e, where alpha is a root of the polynomial; `logarithms` undoes it."""

    def __init__(self, q: int, polynomial: int | None = None) -> None:
        self.q = as_integer(q, "q")
        self.polynomial = as_integer(polynomial or _core.default_polynomial(self.q), "polynomial")
        self.powers = np.array(_core.field_powers(self.q, self.polynomial), dtype=np.int64)
        self.logarithms = np.zeros(self.q, dtype=np.int64)
        self.logarithms[self.powers] = np.arange(self.q - 1)
