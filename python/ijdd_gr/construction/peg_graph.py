# SPDX-License-Identifier: GPL-3.0-or-later
"""Progressive edge growth (Hu, Eleftheriou and Arnold): each edge goes to the farthest check."""

import numpy as np

from ijdd_gr.matrix_files.model import Integers

# A search that has gone this far stops: a cycle that long does no harm, and the cost of an edge
# no longer grows with the code.
_MAX_DEPTH = 12
_MAX_REACHED = 2048


def grow(
    checks: int, weights: Integers, random: np.random.RandomState
) -> tuple[Integers, Integers]:
    """The rows and columns of a graph's edges, for column weights in falling order."""
    graph = _Graph(checks, weights)
    for step, column in enumerate(reversed(range(len(weights)))):
        if weights[column] == 2 and step < checks - 1:
            # A staircase at the right-hand end has no cycle, and encodes by substitution.
            graph.connect(column, checks - 1 - step)
            graph.connect(column, checks - 2 - step)
            continue
        for _ in range(weights[column]):
            candidates = graph.farthest_checks(column)
            loads = graph.row_weights[candidates]
            lightest = candidates[loads == loads.min()]
            graph.connect(column, lightest[random.randint(len(lightest))])
    columns, slots = np.nonzero(graph.checks_of[:-1] < checks)
    return graph.checks_of[columns, slots], columns


class _Graph:
    """Adjacency in rectangular arrays. Free slots point at one spare check or column."""

    def __init__(self, checks: int, weights: Integers) -> None:
        self.checks = checks
        self.columns = len(weights)
        self.checks_of = np.full((self.columns + 1, weights.max()), checks)
        self.columns_of: Integers = np.full((checks, 1), self.columns)
        self.column_weights = np.zeros(self.columns, dtype=np.int64)
        self.row_weights = np.zeros(checks, dtype=np.int64)

    def connect(self, column: int, check: int) -> None:
        if self.row_weights[check] == self.columns_of.shape[1]:
            self.columns_of = np.pad(
                self.columns_of, [(0, 0), (0, 1)], constant_values=self.columns
            )
        self.checks_of[column, self.column_weights[column]] = check
        self.columns_of[check, self.row_weights[check]] = column
        self.column_weights[column] += 1
        self.row_weights[check] += 1

    def farthest_checks(self, column: int) -> Integers:
        """The checks that the column cannot reach, or else those that it reaches last."""
        frontier = self.checks_of[column, : self.column_weights[column]]
        unseen = np.ones(self.checks + 1, dtype=bool)
        unseen[frontier] = unseen[-1] = False
        reached = len(frontier)
        for _ in range(_MAX_DEPTH):
            if not len(frontier) or reached > _MAX_REACHED:
                break
            neighbours = self.checks_of[self.columns_of[frontier]].ravel()
            frontier = np.unique(neighbours[unseen[neighbours]])
            reached += len(frontier)
            if reached == self.checks:
                return frontier
            unseen[frontier] = False
        return np.flatnonzero(unseen)
