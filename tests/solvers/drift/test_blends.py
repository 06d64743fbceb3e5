"""Blend distances against slow references."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog, nnls

from solvers.drift.blends import match, mesh, nearest_mix
from solvers.drift.evidence import Evidence
from solvers.drift.thresholds import Rule
from solvers.grid import weight_grid
from solvers.policy_map import policy_map
from solvers.values import Triple
from tests.solvers.networks import OPTIONS, random_problem


def triangles_by_search(step):
    points = np.rint(weight_grid(step) / step)
    apart = np.abs(points[:, None] - points).sum(axis=2)
    return [t for t in combinations(range(len(points)), 3) if all(apart[p] == 2 for p in combinations(t, 2))]


def least_largest_gap(corners, point):
    gaps = np.block([[corners.T, -np.ones((3, 1))], [-corners.T, -np.ones((3, 1))]])
    return linprog([0, 0, 0, 1], gaps, [*point, *-point], [[1, 1, 1, 0]], [1]).fun


def least_length(corners, point):
    mix, _ = nnls(np.vstack([(corners - point).T, np.ones(3)]), np.array([0, 0, 0, 1.0]))
    return mix @ corners / mix.sum() - point


@pytest.mark.parametrize("step", [1, 0.5, 0.2, 0.125])
def test_the_mesh_holds_every_triangle_of_neighbours(step):
    triangles, around = mesh(len(weight_grid(step)))
    expected = triangles_by_search(step)
    assert sorted(tuple(sorted(corners)) for corners in triangles.tolist()) == expected
    for weight, own in enumerate(around):
        assert {tuple(sorted(t)) for t in triangles[own].tolist()} == {t for t in expected if weight in t}


@pytest.mark.parametrize("shape", ["triangle", "segment", "line", "point", "sliver"])
def test_the_nearest_mix_is_the_least_squares_one(shape):
    rng = np.random.default_rng(len(shape))
    corners = rng.random((200, 3, 3))
    if shape in ("segment", "point"):
        corners[:, 1] = corners[:, 0]
    if shape == "point":
        corners[:, 2] = corners[:, 0]
    if shape in ("line", "sliver"):
        corners[:, 2] = 0.3 * corners[:, 0] + 0.7 * corners[:, 1] + (shape == "sliver") * 1e-5 * corners[:, 2]
    point = rng.random(3)
    mix = nearest_mix(corners, point)
    assert (mix >= 0).all()
    assert mix.sum(axis=1) == pytest.approx(1)
    for weights, own in zip(mix, corners, strict=True):
        assert weights @ own - point == pytest.approx(least_length(own, point), abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_a_weights_distance_is_that_of_its_best_triangle(seed):
    plans = policy_map(random_problem(seed), 0.125, OPTIONS)
    point = np.random.default_rng(seed).random(3) / 2
    found = match(Evidence(plans, Triple(*point), 0.7, {}, {}), Rule())
    triangles = triangles_by_search(0.125)
    gaps = {t: np.abs(least_length(plans.criteria[list(t)], point)).max() for t in triangles}
    bounds = {t: least_largest_gap(plans.criteria[list(t)], point) for t in triangles}
    for weight, distance in enumerate(found.distances):
        assert distance == pytest.approx(min(gaps[t] for t in triangles if weight in t), abs=1e-6)
        bound = min(bounds[t] for t in triangles if weight in t)
        assert bound - 1e-6 <= distance <= bound * np.sqrt(3) + 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_any_blend_fits_exactly_at_its_corners(seed):
    rng = np.random.default_rng(seed)
    plans = policy_map(random_problem(seed), 0.1, OPTIONS)
    for corners in mesh(len(plans.weights))[0][::3]:
        blend = rng.dirichlet(np.ones(3)) @ plans.criteria[corners]
        assert match(Evidence(plans, Triple(*blend), 1, {}, {}), Rule()).distances[corners].max() < 1e-6
