"""Which grid weights a solve settles besides its own.

A weight is a point (row, column): its equity and effectiveness, counted in steps.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from solvers.lp.simplex import ZERO_COST
from solvers.model import TIE_BREAK
from solvers.values import Floats, Ints

GridRun = tuple[int, int, int]
"""A row, with a first and a last column."""

CELLS_PER_SOLVE = 200_000
"""The most pairs of a grid row and a model column examined after one solve."""

_RANK = 2.0 ** -np.arange(len(TIE_BREAK))
_IN_STEPS = np.array([[1, 0, -1, 0], [0, 1, -1, 0], [0, 0, 1, 0]], dtype=np.float64)


def visiting_order(n: int) -> Ints:
    """Every point, in an order that keeps the pivots between solves few.

    The ends of the two edges without efficiency or effectiveness come first, since the two largest
    policies hold those edges. Then come bands of falling effectiveness, each crossed by the ratio of
    equity to efficiency, which alone decides the plan once all food is shipped.
    """
    rows, sums = np.triu_indices(n + 1)
    columns = sums - rows
    band = np.floor(3 * np.log2(np.maximum(columns / n, 1e-3) * 0.999)).clip(max=-5)
    ratio = rows / np.maximum(n - columns, 1)
    order = np.argsort(np.where(band % 2, ratio, 1 - ratio) - 2 * band, kind="stable")
    ends = [[n, 0], [0, 0], [n - 1, 1], [1, n - 1]]
    return np.vstack([ends, np.column_stack([rows, columns])[order]])


def basis_spans(reduced_costs: Floats, row: int, n: int) -> list[GridRun]:
    """The points, in rows around `row`, at which no column would improve on this basis.

    A column's reduced cost is linear in the weights, so each cuts every row at one place. A point
    on the cut is kept only if the column would not win the tie-break either.
    """
    costs = reduced_costs.compress(reduced_costs.min(axis=0) < -ZERO_COST, axis=1)
    tie_break = TIE_BREAK @ costs
    wins_ties = _RANK @ np.copysign(np.abs(tie_break) > ZERO_COST, tie_break) < 0
    per_row, per_column, constant = _IN_STEPS @ costs
    constant += np.where(wins_ties, -ZERO_COST, ZERO_COST)
    per_column[per_column == 0] = 1e-100

    reach = CELLS_PER_SOLVE // (2 * len(constant) + 1)
    rows = np.arange(max(row - reach, 0), min(row + reach, n) + 1)
    cuts = np.array([per_row, constant * n]) / -per_column
    rising = per_column > 0
    line = np.array([rows, np.ones(len(rows))])
    first = np.ceil((cuts.compress(rising, axis=1).T @ line).max(axis=0, initial=0))
    last = np.minimum(np.floor((cuts.compress(~rising, axis=1).T @ line).min(axis=0, initial=n)), n - rows)
    return np.array([rows, first, last]).compress(first <= last, axis=1).T.astype(np.int64).tolist()


def convex_spans(spans: list[GridRun]) -> list[GridRun]:
    """The points in the convex hull of `spans`. A plan that is best at two weights is best between them."""
    firsts = _lower_edge(sorted((row, first) for row, first, _ in spans))
    lasts = _lower_edge(sorted((row, -last) for row, _, last in spans))
    return [(row, first, -last) for (row, first), (_, last) in zip(firsts, lasts, strict=True)]


def _lower_edge(points: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """Each row's least column within the hull of sorted points, by Andrew's monotone chain."""
    chain = points[:1]
    for x, y in points:
        if x == chain[-1][0]:
            continue
        while len(chain) > 1:
            (x0, y0), (x1, y1) = chain[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            chain.pop()
        chain.append((x, y))
    yield chain[0]
    for (x0, y0), (x1, y1) in pairwise(chain):
        for x in range(x0 + 1, x1 + 1):
            yield x, y0 + math.ceil((y1 - y0) * (x - x0) / (x1 - x0))
