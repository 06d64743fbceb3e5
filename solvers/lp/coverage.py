"""Which grid weights a solve settles besides its own.

A weight is a point (row, column): its equity and effectiveness, counted in steps.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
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
_FORMS = np.vstack([[1, 0, -1, 0], [0, 0, 1, 0], [0, -1, 1, 0], TIE_BREAK])
"""From a column's reduced costs: their blend's rise by row, its value at the origin, its fall by column,
and the tie-breaks."""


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
    costs = reduced_costs.compress(np.minimum.reduce(reduced_costs) < -ZERO_COST, axis=1)
    forms = _FORMS.dot(costs)
    cuts, falls_by, tie_break = forms[:2], forms[2], forms[3:]
    loses_ties = _RANK.dot(np.copysign(np.abs(tie_break) > ZERO_COST, tie_break))
    cuts[1] += np.copysign(ZERO_COST, loses_ties)
    falls_by[falls_by == 0] = -1e-100
    cuts /= falls_by
    rising = falls_by < 0

    reach = CELLS_PER_SOLVE // (2 * len(rising) + 1)
    top = max(row - reach, 0)
    rows = _rows(n)[:, top : row + reach + 1]
    first = np.ceil(np.maximum.reduce(cuts.compress(rising, axis=1).T.dot(rows), initial=0))
    last = np.minimum(np.minimum.reduce(cuts.compress(~rising, axis=1).T.dot(rows), initial=n), n - rows[0])
    (kept,) = (first <= last).nonzero()
    starts, ends = first[kept].astype(int).tolist(), last[kept].astype(int).tolist()
    return list(zip((kept + top).tolist(), starts, ends, strict=True))


@lru_cache(maxsize=2)
def _rows(n: int) -> Floats:
    """Each row's number, above the number of steps."""
    return np.array([np.arange(n + 1.0), np.full(n + 1, n)])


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
