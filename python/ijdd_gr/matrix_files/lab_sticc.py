# SPDX-License-Identifier: GPL-3.0-or-later
"""Lab-STICC's layouts: KN (rows of index and exponent) and UBS (all indices, then all values)."""

from dataclasses import replace

import numpy as np

from ijdd_gr.matrix_files.lists import (
    Entries,
    format_lines,
    read_indexed_lists,
    read_lists,
    read_weights,
    split_lists,
    weights_of,
)
from ijdd_gr.matrix_files.model import StoredMatrix, check_field_size, check_size
from ijdd_gr.matrix_files.text import Lines


def read(lines: Lines) -> StoredMatrix:
    header = lines.take("the header")
    n, m, q = header.integers()
    check_size(m, n, line=header.number)
    check_field_size(q, header.number)
    column_weights, column_line = read_weights(lines, n, m, "column")
    row_weights, _ = read_weights(lines, m, n, "row")

    if _is_ubs(lines, row_weights):
        matrix = _read_ubs(lines, (m, n), row_weights)
    else:
        matrix = read_indexed_lists(lines, Entries((m, n)), row_weights)
        matrix = replace(matrix, conventions=("exponent",))
    lines.expect_end()

    found = weights_of(matrix)[0]
    for column in np.flatnonzero(found != column_weights):
        raise column_line.error(
            f"rows and columns disagree: column {column + 1} is given weight "
            f"{column_weights[column]}, but the rows put {found[column]} entries in it"
        )
    return replace(matrix, q=q)


def _is_ubs(lines: Lines, row_weights: list[int]) -> bool:
    """Both have the same header and as many numbers; UBS has twice the lines, half as long."""
    if lines.peek(len(row_weights)) is None:
        # Too few lines for UBS, unless it is truncated or has empty rows.
        first = lines.peek()
        weight = next((weight for weight in row_weights if weight), 0)
        return first is not None and len(first.fields) < 2 * weight
    return not all(
        (line := lines.peek(row)) is not None and len(line.fields) >= 2 * weight
        for row, weight in enumerate(row_weights)
    )


def _read_ubs(lines: Lines, shape: tuple[int, int], weights: list[int]) -> StoredMatrix:
    entries = Entries(shape, first_index=0)
    # Indices start at 0 here, so a line of zeros cannot be padding: empty rows take no line.
    filled = [row for row, weight in enumerate(weights) if weight]
    weights = [weights[row] for row in filled]
    for line, which, indices in read_lists(lines, weights, 1, "the index list of row"):
        entries.add(line, filled[which], indices, indices)
    matrix = entries.matrix()

    values, value_lines = [], []
    for line, _, numbers in read_lists(lines, weights, 1, "the value list of row"):
        values += numbers
        value_lines += [line.number] * len(numbers)
    return replace(
        matrix,
        values=np.array(values, dtype=np.int64),
        lines=np.array(value_lines, dtype=np.int64),
        conventions=("exponent+1", "integer"),
    )


def write_kn(matrix: StoredMatrix) -> bytes:
    return _header(matrix) + format_lines(pairs.ravel() for pairs in split_lists(matrix))


def write_ubs(matrix: StoredMatrix) -> bytes:
    rows = split_lists(matrix)
    return _header(matrix) + format_lines(
        [*(pairs[:, 0] - 1 for pairs in rows), *(pairs[:, 1] for pairs in rows)]
    )


def _header(matrix: StoredMatrix) -> bytes:
    m, n = matrix.shape
    return format_lines([(n, m, matrix.q), *weights_of(matrix)])
