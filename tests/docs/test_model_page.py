"""The three counties of docs/model.md give the figures in its tables."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from solvers import trade_offs
from solvers.criteria import plan_region, raw_criteria
from solvers.critical import critical_weights
from solvers.forced import forced
from solvers.plans import evenest_plan, optimal_plan
from solvers.values import Network, Plan, Triple
from tests.solvers.networks import OPTIONS, problem_of

PAGE = (Path(__file__).parents[2] / "docs" / "model.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def problem():
    network = Network(
        facilities=("Warehouse",),
        hub=None,
        holding_cost=np.array([0.5]),
        counties=("Near", "Middle", "Far"),
        people_in_need=np.full(3, 1000.0),
        transfer_miles=np.zeros((1, 1)),
        lane_miles=np.array([[10.0, 30, 60]]),
        lanes=((0, 0), (0, 1), (0, 2)),
        cost_per_lb_mile=0.001,
    )
    return problem_of(network, np.array([30_000.0]))


def table(heading):
    """The cells of the table whose first line starts so."""
    body = re.search(rf"^\| {re.escape(heading)}.*\n.*\n((?:\|.*\n)+)", PAGE, re.MULTILINE)[1]
    return [line[2:-2].split(" | ") for line in body.splitlines()]


def numbers(cells):
    return [float(re.sub("[$,]", "", cell)) for cell in cells]


def shipping(cells):
    return Plan(np.zeros((1, 1)), np.array([numbers(cells)]))


def test_the_plans_and_the_weights_that_pick_them(problem):
    plans = {}
    for name, *cells in table("plan | Near"):
        plan = plans[name[0]] = shipping(cells[:3])
        raw = raw_criteria(problem.network, problem.supply, plan)
        figures = [raw.equity / 2, raw.effectiveness / 0.5, raw.efficiency, plan_region(problem, plan)]
        assert numbers(cells[3:]) == pytest.approx(figures)
    for text, *miles, name, region in table("weights | equity miles"):
        weights = numbers(text.split())
        assert numbers(miles) == pytest.approx(
            np.ravel(trade_offs.weights_in_miles(problem, np.array([weights])))
        )
        best = optimal_plan(problem, Triple(*weights), OPTIONS)
        assert best.shipments == pytest.approx(plans[name].shipments)
        assert plan_region(problem, best) == int(region)


def test_the_trade_offs(problem):
    for cells in table("Near | Middle"):
        spent, same, least = trade_offs.routing_costs(problem, shipping(cells[:3]), OPTIONS)
        saving = trade_offs.saving([trade_offs.Costs(1000, same, least)])
        assert numbers(cells[3:6]) == pytest.approx([spent, saving.saved_usd, saving.share])


def test_the_figures_in_the_prose(problem):
    assert problem.nadirs == pytest.approx((40_000, 15_000, 1800))
    assert critical_weights(problem)[0].delivered == pytest.approx(0.143, abs=5e-4)
    pickups = replace(problem, direct=np.array([0, 0, 6000.0]))
    assert evenest_plan(pickups, OPTIONS).shipments[0] == pytest.approx([12_000, 12_000, 6000])
    full = replace(problem, capacity=np.array([np.inf, np.inf, 4000]))
    assert forced(full, OPTIONS) == pytest.approx((0, 2 * 6000))
