# SPDX-License-Identifier: GPL-3.0-or-later
"""The length of the shortest cycle in a code's Tanner graph."""

import numpy as np

from ijdd_gr.code import Code

#: Longer cycles are not looked for.
MAX_GIRTH = 40
_BATCH = 256


def girth(code: Code) -> int | None:
    """None if there is no cycle of up to MAX_GIRTH edges.

    Paths that never turn back are counted from a batch of checks at a time. Two of length d that
    end at the same node make a cycle of length 2d.
    """
    to_symbols = (code.parity_check_matrix(sparse=True) != 0).astype(np.int32).tocsr()
    steps = (to_symbols, to_symbols.T.tocsr())
    weights = [np.diff(step.indptr) for step in steps]
    shortest = None
    for first in range(0, to_symbols.shape[0], _BATCH):
        paths = to_symbols[first : first + _BATCH]
        count = paths.shape[0]
        # The paths that would step straight back to where they came from.
        returning = type(paths)(
            (
                weights[0][first : first + count],
                np.arange(first, first + count),
                np.arange(count + 1),
            ),
            shape=(count, to_symbols.shape[0]),
        )
        for length in range(2, (shortest or MAX_GIRTH + 2) // 2):
            side = (length - 1) % 2
            longer = paths @ steps[side] - returning
            if longer.nnz and longer.data.max() > 1:
                shortest = 2 * length
                break
            paths.data *= weights[side][paths.indices] - 1
            paths, returning = longer, paths
    return shortest
