# SPDX-License-Identifier: GPL-3.0-or-later
"""Quasi-cyclic finite-field codes, by dispersion of a base matrix (Zeng, Lan, Tai, Song, Lin and
Abdel-Ghaffar).

The base matrix over GF(Q) has w_ij = x_i - y_j. An entry alpha^e is dispersed into the identity of
size Q - 1 shifted by e, and 0 into zeros. No 2 by 2 minor is singular, so there is no 4-cycle.
"""

import bisect
import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ijdd_gr.code import Code
from ijdd_gr.construction.design_field import design_field
from ijdd_gr.construction.lifting import HEAVY_WEIGHT, Lifting, Pattern, lift
from ijdd_gr.construction.naming import named_by_size
from ijdd_gr.field import Field

_MAX_BASE_FIELD = 1024
# How far outside the rates that a base field offers a request may lie.
_RATE_TOLERANCE = 0.02


def quasi_cyclic(
    q: int,
    column_weight: int,
    *,
    rate: float | None = None,
    row_weight: int | None = None,
    base_field: int | None = None,
    coefficients: Lifting = "auto",
    polynomial: int | None = None,
    seed: int = 0,
) -> Code:
    """A code over GF(q) of `column_weight` by `row_weight` circulants of size base_field - 1.

    Give `row_weight`, or the `rate` to come nearest to. `base_field` is any prime power; by default
    it is the first of q, 2q, 4q, ... that is large enough. If the two weights add up to more than
    `base_field`, some blocks are zero and their rows and columns are lighter by one.
    """
    field = Field(q, polynomial)
    if (rate is None) == (row_weight is None):
        raise ValueError("give either the rate or the row weight")
    if rate is not None and not 0 < rate < 1:
        raise ValueError(f"the rate must be between 0 and 1, not {rate}")
    if column_weight != int(column_weight) or column_weight < 2:
        raise ValueError(f"the column weight must be a whole number from 2, not {column_weight}")
    column_weight = int(column_weight)
    if coefficients == "auto":
        coefficients = "columns" if column_weight >= HEAVY_WEIGHT else "blocks"
    # With a multiplier for each column rows are redundant, so even a square array has a message.
    narrowest = column_weight + (coefficients not in ("columns", "cyclic"))
    if row_weight is not None and row_weight < narrowest:
        raise ValueError(f"the row weight must be at least {narrowest}, not {row_weight}")

    @cache
    def build(order: int, width: int) -> Code:
        return lift(_dispersed(order, column_weight, width), field, coefficients, seed)

    needed = row_weight or narrowest
    orders = [q << doublings for doublings in range(9)] if base_field is None else [base_field]
    orders = [order for order in orders if needed <= order <= _MAX_BASE_FIELD]
    if not orders:
        raise ValueError(f"the base field must have from {needed} to {_MAX_BASE_FIELD} elements")
    if rate is None:
        return named_by_size(build(orders[0], needed), "qc")
    return named_by_size(_nearest_rate(build, orders, column_weight, narrowest, rate), "qc")


def _nearest_rate(
    build: Callable[[int, int], Code], orders: list[int], height: int, narrowest: int, rate: float
) -> Code:
    # The rate rises with the width, and is at least 1 - height / width.
    enough = max(narrowest, math.ceil(height / (1 - rate)))
    for order in orders:
        widths = range(narrowest, min(enough, order) + 1)
        highest = build(order, widths[-1]).rate
        if highest >= rate - _RATE_TOLERANCE:
            break
    else:
        raise ValueError(
            f"column weight {height} reaches rate {highest:.3f} at most with base field {order}: "
            "use a larger base field or lighter columns"
        )
    if (lowest := build(order, narrowest).rate) > rate + _RATE_TOLERANCE:
        raise ValueError(
            f"column weight {height} gives rate {lowest:.3f} at least with base field {order}: "
            "use a larger base field, or progressive edge growth"
        )
    above = bisect.bisect_left(widths, rate, key=lambda width: build(order, width).rate)
    neighbours = [build(order, width) for width in widths[max(above - 1, 0) : above + 1]]
    return min(neighbours, key=lambda code: abs(code.rate - rate))


def _dispersed(order: int, height: int, width: int) -> Pattern:
    base_field = design_field(order)
    powers = base_field.primitive_element ** np.arange(order - 1)
    exponents = {element: exponent for exponent, element in enumerate(powers.tolist())}
    elements = base_field([0, *exponents])
    # x and y come from opposite ends, so that they differ for as long as they can.
    base = elements[:height, None] - elements[::-1][:width]
    diagonals = [
        (i, j, exponents[entry])
        for i, row in enumerate(base.tolist())
        for j, entry in enumerate(row)
        if entry
    ]
    return Pattern.of_circulants((height, width), order - 1, diagonals)
