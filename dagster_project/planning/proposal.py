"""The best plan beside what was done, as the object that `plan --format json` prints."""

import numpy as np

from dagster_project.planning.bounds import bound_rows, bounded_plan, unit_notes
from dagster_project.planning.figures import plan_figures, service_by_county
from dagster_project.planning.situation import Priorities, Situation
from dagster_project.text.wording import columns, listed
from dagster_project.warehouse.database import Row
from solvers.criteria import left_lbs, plan_region, raw_criteria, scale
from solvers.plans import Bounds
from solvers.values import Floats, Network, Plan, Problem, SolverOptions

DECIMALS = 6
LEAST_LBS = 0.005
"""Less than this on a route is rounding."""


def propose(situation: Situation, priorities: Priorities, bounds: Bounds, options: SolverOptions) -> Row:
    problem, network = situation.problem, situation.problem.network
    plan = bounded_plan(problem, priorities.weights, options, bounds)
    sides = {"": (problem.supply, plan)} | ({"actual_": situation.actual} if situation.actual else {})
    plans = {prefix: moves for prefix, (_, moves) in sides.items()}
    return {
        "month": situation.month,
        "weights": columns("w", priorities.weights),
        "weights_source": priorities.source,
        "supply_lbs": round(float(problem.supply.sum()), DECIMALS),
        "region": plan_region(problem, plan),
        **_scores(problem, problem.supply, plan),
        "actual": _scores(problem, *situation.actual) if situation.actual else None,
        "bounds": bound_rows(problem, priorities.weights, options, bounds),
        "facilities": _facilities(network, sides),
        "transfers": _routes(network, "transfers", plans),
        "shipments": _routes(network, "shipments", plans),
        "counties": _counties(network, plans),
        "notes": [*situation.notes, *priorities.notes, *unit_notes(bounds), *_cautions(network, plan)],
    }


def _scores(problem: Problem, supply: Floats, plan: Plan) -> Row:
    criteria = scale(raw_criteria(problem.network, supply, plan), problem.nadirs)
    return {"criteria": columns("f", np.round(criteria, 12).tolist()), "figures": plan_figures(problem, plan)}


def _rows(labels: list[Row], numbers: dict[str, Floats]) -> list[Row]:
    table = np.column_stack(list(numbers.values())).round(DECIMALS) + 0.0  # never -0.0
    return [
        row | dict(zip(numbers, line, strict=True)) for row, line in zip(labels, table.tolist(), strict=True)
    ]


def _facilities(network: Network, sides: dict[str, tuple[Floats, Plan]]) -> list[Row]:
    supply, plan = sides[""]
    numbers = {
        "supply_lbs": supply,
        "transfers_in_lbs": plan.transfers.sum(axis=0),
        "transfers_out_lbs": plan.transfers.sum(axis=1),
        "shipped_lbs": plan.shipments.sum(axis=1),
    }
    numbers |= {f"{prefix}left_lbs": np.maximum(left_lbs(*side), 0) for prefix, side in sides.items()}
    return _rows([{"facility": name} for name in network.facilities], numbers)


def _routes(network: Network, kind: str, plans: dict[str, Plan]) -> list[Row]:
    """The transfers or shipments that the plan makes, and those that were really made."""
    ends, miles = {
        "transfers": (network.facilities, network.transfer_miles),
        "shipments": (network.counties, network.lane_miles),
    }[kind]
    flows = {f"{prefix}pounds": getattr(plan, kind) for prefix, plan in plans.items()}
    used = np.maximum.reduce(list(flows.values())) >= LEAST_LBS
    numbers = flows | {"miles": miles, "cost_usd": flows["pounds"] * miles * network.cost_per_lb_mile}
    labels = [{"origin": network.facilities[i], "destination": ends[j]} for i, j in np.argwhere(used)]
    return _rows(labels, {name: table[used] for name, table in numbers.items()})


def _counties(network: Network, plans: dict[str, Plan]) -> list[Row]:
    numbers = {
        prefix + name: values
        for prefix, plan in plans.items()
        for name, values in service_by_county(network, plan).items()
    }
    return _rows([{"county": name} for name in network.counties], numbers)


def _cautions(network: Network, plan: Plan) -> list[str]:
    """What nobody should carry out without having noticed it."""
    unserved = [network.counties[c] for c in np.flatnonzero(plan.shipments.sum(axis=0) < LEAST_LBS)]
    if len(unserved) == len(network.counties):
        return ["This plan ships nothing. Put more weight on effectiveness, or bound --max-left."]
    if unserved:
        return [
            f"This plan sends nothing to {listed(unserved)}. "
            "For a fairer one, put more weight on equity or tighten --max-inequity."
        ]
    return []
