# SPDX-License-Identifier: GPL-3.0-or-later
"""Finite-geometry codes: symbols are points and checks are lines. Two lines meet at most once."""

import numpy as np

from ijdd_gr.code import Code
from ijdd_gr.construction.design_field import design_field
from ijdd_gr.construction.lifting import Lifting, Pattern, lift
from ijdd_gr.construction.naming import named_by_size
from ijdd_gr.field import Field
from ijdd_gr.matrix_files.model import check_size


def euclidean_geometry(
    q: int,
    *,
    order: int | None = None,
    dimension: int = 2,
    transposed: bool = False,
    coefficients: Lifting = "columns",
    polynomial: int | None = None,
    seed: int = 0,
) -> Code:
    """The code over GF(q) of the lines of EG(dimension, order) that miss the origin.

    `order` is a power of 2, q by default. The length is order ** dimension - 1. `transposed`
    swaps points and lines, which above two dimensions gives a longer code of higher rate.
    """
    field = Field(q, polynomial)
    order = _checked_order(q if order is None else order)
    if not 2 <= dimension <= 16:
        raise ValueError(f"the dimension must be from 2 to 16, not {dimension}")
    n = order**dimension - 1
    classes = (order ** (dimension - 1) - 1) // (order - 1)
    check_size(classes * n, n, classes * n * order)

    points = design_field(n + 1).primitive_element ** np.arange(n)
    logarithms = np.zeros(n + 1, dtype=np.int64)
    logarithms[points.tolist()] = np.arange(n)
    # The nonzero scalars are the powers of alpha^directions.
    directions = n // (order - 1)
    lines: list[list[int]] = []
    differences: set[int] = set()
    for direction in range(1, directions):
        line = [0, *logarithms[(points[0] + points[direction::directions]).tolist()].tolist()]
        # Two points fix a line, so a difference met before marks a shift of an earlier line.
        if line[1] not in differences:
            lines.append(line)
            differences.update((a - b) % n for a in line for b in line)

    if transposed:
        diagonals = [(0, block, -point) for block, line in enumerate(lines) for point in line]
    else:
        diagonals = [(block, 0, point) for block, line in enumerate(lines) for point in line]
    pattern = Pattern.of_circulants((1, classes) if transposed else (classes, 1), n, diagonals)
    return named_by_size(lift(pattern, field, coefficients, seed), "eg")


def projective_plane(
    q: int,
    *,
    order: int | None = None,
    coefficients: Lifting = "columns",
    polynomial: int | None = None,
    seed: int = 0,
) -> Code:
    """The code over GF(q) of PG(2, order): length order^2 + order + 1, all weights order + 1."""
    field = Field(q, polynomial)
    order = _checked_order(q if order is None else order)
    n = order * order + order + 1
    check_size(n, n, n * (order + 1))
    # The points of trace 0 form a line (Singer).
    points = design_field(order**3).primitive_element ** np.arange(n)
    line = np.flatnonzero(points + points**order + points ** (order * order) == 0)
    pattern = Pattern.of_circulants((1, 1), n, [(0, 0, int(point)) for point in line])
    return named_by_size(lift(pattern, field, coefficients, seed), "pg")


def _checked_order(order: int) -> int:
    # In a geometry of odd order the lines have all but full rank over GF(2^m).
    if order < 2 or order & (order - 1):
        raise ValueError(f"the order of the geometry must be a power of 2, not {order}")
    return order
