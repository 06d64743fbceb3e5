"""How far a month lies from each weight, when a manager may blend the plans of neighbouring weights."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solvers.drift.evidence import TIE, Evidence
from solvers.drift.thresholds import Rule
from solvers.grid import weight_grid
from solvers.values import Floats, Ints


@dataclass(frozen=True, eq=False)
class BlendFit:
    """For every grid weight, the nearest blend's largest criterion gap and its region."""

    distances: Floats
    regions: Ints


@lru_cache(maxsize=2)
def mesh(size: int) -> tuple[Ints, Ints]:
    """For a grid of `size` weights: each small triangle's corners, and each weight's six triangles.

    A weight on the rim has fewer than six, and repeats one.
    """
    steps = round((np.sqrt(8 * size + 1) - 3) / 2)
    i, j = np.rint(weight_grid(1 / steps)[:, :2] * steps).astype(np.int64).T
    row = np.full((steps + 2, steps + 2), -1)
    row[i, j] = np.arange(size)
    upward = np.column_stack([row[i, j], row[i + 1, j], row[i, j + 1]])
    downward = np.column_stack([row[i + 1, j + 1], row[i + 1, j], row[i, j + 1]])
    halves = [half[(half >= 0).all(axis=1)] for half in (upward, downward)]
    around = np.full((size, 6), -1)
    for side, half in enumerate(halves):
        for corner in range(3):
            around[half[:, corner], 3 * side + corner] = side * len(halves[0]) + np.arange(len(half))
    return np.vstack(halves), np.where(around >= 0, around, around.max(axis=1, keepdims=True))


def nearest_mix(corners: Floats, point: Floats) -> Floats:
    """For each triangle (triangle by corner by criterion), the mix of its corners nearest to a point."""
    count = len(corners)
    on_edge = np.zeros((count, 3, 3))
    for start, end in ((0, 1), (1, 2), (2, 0)):
        edge = corners[:, end] - corners[:, start]
        reach = np.vecdot(point - corners[:, start], edge) / np.maximum(np.vecdot(edge, edge), TIE**2)
        on_edge[:, start, end] = np.clip(reach, 0, 1)
        on_edge[:, start, start] = 1 - on_edge[:, start, end]
    misses = np.linalg.norm(on_edge @ corners - point, axis=2)
    best_edge = on_edge[np.arange(count), misses.argmin(axis=1)]

    normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    area = np.vecdot(normal, normal)
    spokes = corners - point
    facing = np.cross(np.roll(spokes, -1, axis=1), np.roll(spokes, -2, axis=1))
    within = np.vecdot(facing, normal[:, None]) / np.maximum(area, TIE**2)[:, None]
    inside = (area > TIE**2) & (within >= 0).all(axis=1)
    return np.where(inside[:, None], within, best_edge)


def match(month: Evidence, rule: Rule) -> BlendFit:
    """Compare a month with the blends in every triangle, and give each weight the best of its own."""
    plans = month.policy_map
    triangles, around = mesh(len(plans.weights))
    _, example, policy = np.unique(plans.policy_id, return_index=True, return_inverse=True)
    shape = (len(example),) * 3
    keys, kind = np.unique(np.ravel_multi_index(tuple(policy[triangles].T), shape), return_inverse=True)
    corners = example[np.column_stack(np.unravel_index(keys, shape))]

    observed = np.array(month.observed)
    mix = nearest_mix(plans.criteria[corners], observed)
    blends = np.einsum("tc,tck->tk", mix, plans.criteria[corners])
    shipped = np.vecdot(mix, plans.shipped_share[corners])
    gaps = np.abs(blends - observed).max(axis=1)

    choices = kind[around]
    distances = gaps[choices].min(axis=1)
    first_best = (gaps[choices] <= distances[:, None] + TIE).argmax(axis=1)
    best = choices[np.arange(len(choices)), first_best]
    unblended = np.abs(blends[best] - plans.criteria).max(axis=1) < TIE
    blended = practical_regions(
        shipped / max(plans.most_shipped, TIE), blends[:, 0] - plans.least_inequity, rule
    )
    return BlendFit(distances, np.where(unblended, plans.region, blended[best]))


def practical_regions(shipped: Floats, inequity: Floats, rule: Rule) -> Ints:
    """A blend follows the month's own noise, so "none", "all" and "equitably" have a tolerance."""
    everything = shipped >= rule.all_shipped - TIE
    nothing = shipped <= rule.none_shipped + TIE
    return np.select([nothing, everything & (inequity <= rule.equitable + TIE), everything], [1, 2, 3], 4)
