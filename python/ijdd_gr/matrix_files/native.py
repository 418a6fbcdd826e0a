# SPDX-License-Identifier: GPL-3.0-or-later
"""The project's own layout, which leaves nothing to guess. docs/matrix-files.md defines it."""

import json
from dataclasses import replace

from ijdd_gr.matrix_files.lists import Entries, format_lines, split_lists
from ijdd_gr.matrix_files.model import StoredMatrix, check_field_size, check_size
from ijdd_gr.matrix_files.text import Line, Lines

SIGNATURE = "ijdd-code"
VERSION = 1


def read(lines: Lines) -> StoredMatrix:
    version, line = _number(lines, SIGNATURE)
    if version != VERSION:
        raise line.error(f"the format is version {version}; this release reads version {VERSION}")
    name = _name(lines.take("`name`"))
    q, line = _number(lines, "q")
    check_field_size(q, line.number)
    polynomial, _ = _number(lines, "polynomial")
    n, _ = _number(lines, "columns")
    m, line = _number(lines, "rows")
    check_size(m, n, line=line.number)
    fingerprint = None
    if (following := lines.peek()) is not None and following.fields[0] == "fingerprint":
        fingerprint, _ = _number(lines, "fingerprint")

    entries = Entries((m, n))
    for row in range(m):
        line = lines.take(f"row {row + 1} of {m}")
        weight, *pairs = line.integers()
        if len(pairs) != 2 * weight:
            raise line.error(
                f"row {row + 1} has weight {weight}, but {len(pairs)} numbers follow it"
            )
        entries.add(line, row, pairs[0::2], pairs[1::2])
    lines.expect_end()
    matrix = replace(entries.matrix(), q=q, polynomial=polynomial, states_convention=True)
    return replace(matrix, name=name, fingerprint=fingerprint)


def _number(lines: Lines, key: str) -> tuple[int, Line]:
    line = lines.take(f"`{key}`")
    try:
        found, value = line.fields
        if found == key and len(value) < 20:
            return int(value, 0), line
    except ValueError:
        pass
    raise line.error(f"expected `{key}` and a number")


def _name(line: Line) -> str:
    # From the raw text, since a name may hold the characters that begin a comment.
    try:
        key, quoted = line.text.split(maxsplit=1)
        if key == "name" and quoted.startswith('"'):
            return json.JSONDecoder().raw_decode(quoted)[0]
    except ValueError:
        pass
    raise line.error("expected `name` and a text in double quotes")


def write(matrix: StoredMatrix) -> bytes:
    m, n = matrix.shape
    return format_lines(
        [
            (SIGNATURE, VERSION),
            ("name", json.dumps(matrix.name)),
            ("q", matrix.q),
            ("polynomial", f"{matrix.polynomial:#x}"),
            ("columns", n),
            ("rows", m),
            ("fingerprint", f"{matrix.fingerprint:#010x}"),
            ("# Each row: its weight, then pairs of a column (from 1) and a value (an integer).",),
            *((len(pairs), *pairs.ravel()) for pairs in split_lists(matrix)),
        ]
    )
