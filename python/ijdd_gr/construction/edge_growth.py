# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes of any length, rate and field, for belief propagation."""

import math
from collections.abc import Mapping

import numpy as np

from ijdd_gr.arguments import as_integer
from ijdd_gr.code import Code, code_from_entries
from ijdd_gr.constellation import Constellation
from ijdd_gr.construction import cycles, peg_graph
from ijdd_gr.construction.row_sets import RowSets
from ijdd_gr.field import Field
from ijdd_gr.matrix_files.model import Integers, check_size

# Larger fields want lighter columns.
_MEAN_WEIGHTS = {4: 2.7, 8: 2.5, 16: 2.2, 32: 2.15, 64: 2.1, 128: 2.05, 256: 2.0}
# Coefficients matter once decoding is under way, when the messages are cleaner than the channel.
_DESIGN_GAIN = 4.0
_ATTEMPTS = 20


def peg(
    n: int,
    k: int,
    q: int,
    *,
    column_weight: float | Mapping[int, float] | None = None,
    constellation: Constellation | None = None,
    polynomial: int | None = None,
    seed: int = 0,
) -> Code:
    """An (n, k) code over GF(q) by progressive edge growth, with the message first.

    `column_weight` is the mean weight (2.3 gives 70% of weight 2 and 30% of weight 3), or each
    weight's share, as in `{2: 0.8, 4: 0.2}`; the default suits the field. The coefficients are
    chosen for `constellation`, QAM by default. The same arguments give the same code.
    """
    field = Field(q, polynomial)
    n, k = as_integer(n, "n"), as_integer(k, "k")
    if not 0 < k < n:
        raise ValueError(f"k must be from 1 to n - 1, but n is {n} and k is {k}")
    check_size(n - k, n)
    weights = _column_weights(n, n - k, q, column_weight)
    check_size(n - k, n, int(weights.sum()))
    points = (constellation or Constellation.qam(q)).points
    if len(points) != q:
        raise ValueError(f"the constellation has {len(points)} points, but q is {q}")
    shannon_snr = q ** (k / n) - 1
    noise_variance = float(np.mean(np.abs(points) ** 2)) / (shannon_snr * _DESIGN_GAIN)
    row_sets = RowSets(field, points, noise_variance)

    random = np.random.RandomState(seed)
    for _ in range(_ATTEMPTS):
        rows, columns = peg_graph.grow(n - k, weights, random)
        by_row = np.argsort(rows, kind="stable")
        rows, columns = rows[by_row], columns[by_row]
        row_weights = [int(weight) for weight in np.bincount(rows)]
        sets = {weight: row_sets.best(weight, random) for weight in sorted(set(row_weights))}
        exponents = np.concatenate([random.permutation(sets[weight]) for weight in row_weights])
        cycles.cancel(rows, columns, exponents, q, random)

        values = field.powers[exponents]
        code = code_from_entries((n - k, n), rows, columns, values, field)
        if code.k == k:
            is_parity = ~np.isin(np.arange(n), code.info_positions)
            places = np.argsort(np.argsort(is_parity, kind="stable"))
            name = f"peg-{n}-{k}-gf{q}"
            return code_from_entries((n - k, n), rows, places[columns], values, field, name)
    raise ValueError(f"found no matrix of rank {n - k} with these column weights; try others")


def _column_weights(
    n: int, checks: int, q: int, column_weight: float | Mapping[int, float] | None
) -> Integers:
    """One for each column, in falling order."""
    if column_weight is None:
        column_weight = min(_MEAN_WEIGHTS[q], checks)
    if isinstance(column_weight, Mapping):
        shares = dict(column_weight)
    elif math.isfinite(column_weight):
        lower = math.floor(column_weight)
        shares = {lower: lower + 1 - column_weight, lower + 1: column_weight - lower}
    else:
        raise ValueError(f"the column weight must be finite, not {column_weight}")

    if not (all(share >= 0 for share in shares.values()) and 0 < sum(shares.values()) < math.inf):
        raise ValueError(f"the shares of the column weights must be positive, not {shares}")
    weights = sorted((weight for weight, share in shares.items() if share), reverse=True)
    if not all(weight == int(weight) and 1 <= weight <= checks for weight in weights):
        raise ValueError(
            f"column weights must be whole numbers from 1 to n - k = {checks}, not {weights}"
        )
    ends = np.cumsum([shares[weight] for weight in weights]) / sum(shares.values())
    counts = np.diff(np.rint(ends * n).astype(np.int64), prepend=0)
    return np.repeat(np.array(weights, dtype=np.int64), counts)
