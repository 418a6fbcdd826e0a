# SPDX-License-Identifier: GPL-3.0-or-later
"""Matrices with every cell written out: text and CSV, and the part that arrays share with them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ijdd_gr.matrix_files.model import (
    Convention,
    Integers,
    MatrixFileError,
    StoredMatrix,
    check_dense_size,
    check_size,
)
from ijdd_gr.matrix_files.text import Line, Lines


def empty_cell(convention: Convention | None) -> int:
    """What stands for a zero of H. It has no exponent, and 0 is taken."""
    return -1 if convention == "exponent" else 0


def read(lines: Lines, title: Line | None, convention: Convention | None) -> StoredMatrix:
    columns: list[Integers] = []
    values: list[Integers] = []
    line_numbers: list[int] = []
    width = entries = 0
    for line in lines:
        cells = np.array(line.integers(), dtype=np.int64)
        if not line_numbers:
            width = len(cells)
            _check_first_row(line, cells, title, convention)
        if len(cells) != width:
            raise line.error(f"this row has {len(cells)} cells, but the first has {width}")
        columns.append(np.flatnonzero(cells != empty_cell(convention)))
        values.append(cells[columns[-1]])
        line_numbers.append(line.number)
        entries += len(values[-1])
        check_dense_size(len(values), width, line.number)
        check_size(len(values), width, entries, line.number)

    rows = np.repeat(np.arange(len(values)), [len(row) for row in values])
    return StoredMatrix(
        (len(values), width),
        rows,
        np.concatenate(columns),
        np.concatenate(values),
        np.array(line_numbers)[rows],
        dense=True,
    )


def _check_first_row(
    line: Line, cells: Integers, title: Line | None, convention: Convention | None
) -> None:
    """No header counts the rows, so one row too few or too many would go unnoticed."""
    if title is not None and title.is_mostly_numbers() and len(title.fields) == len(cells):
        title.integers()
    counts_up = cells[0] in (0, 1) and np.all(np.diff(cells) == 1)
    if counts_up and convention is None:
        raise line.error(
            "this line looks like column numbers. Delete it; or, if it is a row of H, "
            'set coefficients (--coefficients) to "integer"'
        )


def from_array(cells: NDArray[Any], convention: Convention | None) -> StoredMatrix:
    filled = cells != empty_cell(convention)
    shape = (cells.shape[0], cells.shape[1])
    check_size(*shape, entries=int(np.count_nonzero(filled)))
    rows, columns = np.nonzero(filled)
    return StoredMatrix(shape, rows, columns, whole_numbers(cells[filled]), dense=True)


def whole_numbers(values: NDArray[Any]) -> Integers:
    if values.dtype.kind not in "biuf":
        raise MatrixFileError(f"the array holds {values.dtype}, not whole numbers")
    with np.errstate(invalid="ignore"):
        integers = values.astype(np.int64)
    for value in values[integers != values]:
        raise MatrixFileError(f"{value} is not a whole number in range")
    return integers


def to_array(matrix: StoredMatrix) -> NDArray[Any]:
    check_dense_size(*matrix.shape)
    empty = empty_cell(matrix.conventions[0])
    cells = np.full(matrix.shape, empty, dtype=np.int16 if empty else np.uint8)
    cells[matrix.rows, matrix.columns] = matrix.values
    return cells


def write(matrix: StoredMatrix, separator: str) -> bytes:
    rows = (separator.join(map(str, row.tolist())) + "\n" for row in to_array(matrix))
    return "".join(rows).encode()
