# SPDX-License-Identifier: GPL-3.0-or-later
"""Cancels the codewords on short cycles of weight-2 columns (Poulliat, Fossorier and Declercq).

Such a cycle carries a codeword, of its own low weight, exactly when the exponents of its
coefficients, added and subtracted in turn, give 0 modulo q - 1. Shuffling the coefficients within a
row changes that sum and keeps the row as strong as it was.
"""

from itertools import pairwise

import numpy as np

from ijdd_gr.matrix_files.model import Integers

_MAX_LENGTH = 10
_MAX_SEARCH_STEPS = 4_000_000
_CYCLES_PER_ROW = 25
_SWEEPS = 30
_SHUFFLES = 64


def cancel(
    rows: Integers, columns: Integers, exponents: Integers, q: int, random: np.random.RandomState
) -> None:
    """Shuffles `exponents` in place. The edges must be sorted by row."""
    cycles = short_cycles(rows, columns)
    if not cycles:
        return
    # A cycle passes through a row by arriving on one edge and leaving on another.
    lengths = np.array([len(cycle) // 2 for cycle in cycles])
    owner = np.repeat(np.arange(len(cycles)), lengths)
    edges = np.concatenate(cycles)
    leaving, arriving = edges[0::2], np.concatenate([np.roll(c[1::2], 1) for c in cycles])
    harm = 4 ** (lengths.max() - lengths)
    sums = np.bincount(owner, exponents[leaving] - exponents[arriving]).astype(np.int64) % (q - 1)
    starts = np.searchsorted(rows, np.arange(rows.max() + 2))
    passed_rows = rows[leaving]

    for _ in range(_SWEEPS):
        for row in np.unique(passed_rows[sums[owner] == 0]):
            passes = np.flatnonzero(passed_rows == row)
            first, last = starts[row : row + 2]
            shuffles = np.argsort(random.random_sample((_SHUFFLES, last - first)), axis=1)
            # The present order comes last, so that an equally good one moves the search on.
            trials = np.vstack([exponents[first:last][shuffles], exponents[first:last]])
            terms = trials[:, leaving[passes] - first] - trials[:, arriving[passes] - first]
            outcomes = (sums[owner[passes]] + terms - terms[-1]) % (q - 1)
            best = np.argmin((outcomes == 0) @ harm[owner[passes]])
            exponents[first:last] = trials[best]
            sums[owner[passes]] = outcomes[best]


def short_cycles(rows: Integers, columns: Integers) -> list[list[int]]:
    """The shortest cycles of weight-2 columns, each as the two edges of every column in turn."""
    light = np.flatnonzero(np.bincount(columns)[columns] == 2)
    pairs = light[np.argsort(columns[light], kind="stable")].reshape(-1, 2)
    links: list[list[tuple[int, int, int]]] = [[] for _ in range(rows.max() + 1)]
    for pair in pairs.tolist():
        for here, there in pairwise([*pair, pair[0]]):
            links[rows[here]].append((here, there, int(rows[there])))

    cycles: list[list[int]] = []
    steps, enough = 0, _CYCLES_PER_ROW * len(links)
    for length in range(2, _MAX_LENGTH + 1):
        found: list[list[int]] = []
        for start in range(len(links)):
            paths: list[tuple[list[int], list[int]]] = [([start], [])]
            while paths:
                visited, edges = paths.pop()
                steps += len(links[visited[-1]])
                if steps > _MAX_SEARCH_STEPS or len(found) > 10 * enough:
                    return cycles
                for here, there, row in links[visited[-1]]:
                    if len(visited) < length:
                        if row > start and row not in visited:
                            paths.append(([*visited, row], [*edges, here, there]))
                    # Each cycle is met in both directions; one of them is kept.
                    elif row == start and there > edges[0]:
                        found.append([*edges, here, there])
        cycles += found
        if len(cycles) > enough:
            break
    return cycles
