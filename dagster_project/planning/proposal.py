"""The best plan beside what was done, as the object that `plan --format json` prints."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dagster_project.errors import UsageError
from dagster_project.planning.bounds import bound_rows, bounded_plan, meets, unit_notes
from dagster_project.planning.cautions import LEAST_LBS, after_a_fall, cautions
from dagster_project.planning.figures import plan_figures, service_by_county
from dagster_project.planning.outlook import aimed
from dagster_project.planning.pace import pace_notes, pace_text, part_changes
from dagster_project.planning.situation import Priorities, Situation
from dagster_project.text.wording import columns
from dagster_project.warehouse.database import Row
from solvers.criteria import left_lbs, plan_region, raw_criteria, received_lbs, scale
from solvers.pace import RECENT_MONTHS
from solvers.plans import Bounds
from solvers.targets import by_member, level_plan, mean_lbs, with_parts
from solvers.values import Floats, Network, Plan, Problem, SolverOptions, Triple

DECIMALS = 6


class _Side(NamedTuple):
    """A plan, with the fair shares that it is judged by and the supply that it starts from."""

    problem: Problem
    supply: Floats
    plan: Plan
    level: Row | None = None
    """With no weights, the figures of the level plan. It is `plan` unless it breaks a bound."""


def propose(situation: Situation, priorities: Priorities, bounds: Bounds, options: SolverOptions) -> Row:
    """The best plan within the bounds, with what was done or the other forecasts beside it."""
    network, weights, year = situation.problem.network, priorities.weights, situation.year
    pace, supply = situation.pace, situation.problem.supply
    best = None
    if situation.is_next and priorities.source == "target" and not bounds.given():
        best = _best(replace(situation, pace=None), supply, weights, bounds, options)
        if plan_region(best.problem, best.plan, options) == 2:
            weights = None  # The target asks for all food in fair shares, which the level plan gives best.
    if best is None or weights is None or pace:
        best = _best(situation, supply, weights, bounds, options)
    others = {"actual": _Side(situation.problem, *situation.actual)} if situation.actual else {}
    notes = [priorities.warning, *situation.notes, *priorities.notes, *unit_notes(bounds)]
    for name, other in situation.other_supplies.items():
        with suppress(UsageError):
            is_same = np.allclose(other, supply, rtol=1e-12)
            others[name] = best if is_same else _best(situation, other, weights, bounds, options)
        notes.append(f"No plan meets the bounds at the {name} forecast." * (name not in others))
    sides = {"": best} | {f"{name}_": side for name, side in others.items()}
    plans = {prefix: side.plan for prefix, side in sides.items()}
    plans |= {"usual_": year.moves} if year and situation.is_next else {}
    scores = {name: _scores(network, side) for name, side in others.items()}
    received = received_lbs(best.problem, best.plan)
    proposal = {
        "month": situation.month,
        "weights": columns("w", priorities.weights) if priorities.weights else None,
        "weights_source": priorities.source,
        "by_weights": weights is not None,
        "region": plan_region(replace(best.problem, parts=None), best.plan, options),
        **_scores(network, best),
        **{name: scores.get(name) for name in ("actual", "low", "high")},
        "direct_lbs": round(float(best.problem.direct_lbs.sum()), DECIMALS),
        "shipments_only": situation.shipments_only,
        "forecast": situation.forecast,
        "catch_up": situation.catch_up,
        "max_change": pace and pace.max_change,
        "months_to_fair_shares": pace and pace.months_to_fair,
        "pace": pace_text(network, year, pace, received) if year and (pace or situation.is_next) else "",
        "bounds": bound_rows(_posed(situation, best.problem), weights, options, bounds, best.level),
        "facilities": _facilities(network, sides),
        "transfers": _routes(network, "transfers", plans),
        "shipments": _routes(network, "shipments", plans),
        "counties": _counties(situation, sides),
    }
    notes.append(proposal["pace"])
    notes += pace_notes(network, year, received) if year and pace else []
    notes += cautions(best.problem, best.plan, proposal, network)
    notes += after_a_fall(best.problem, best.plan, year) if year else []
    return proposal | {"notes": list(filter(None, notes))}


def _posed(situation: Situation, problem: Problem) -> Problem:
    return by_member(problem, situation.year.usual) if situation.year and situation.is_next else problem


def _best(
    situation: Situation, supply: Floats, weights: Triple | None, bounds: Bounds, options: SolverOptions
) -> _Side:
    """The best plan for one supply. The nadirs stay the situation's, so that weights mean the same at any."""
    problem = unwidened = aimed(situation, replace(situation.problem, supply=supply))
    if situation.pace and situation.year:
        unwidened = replace(problem, parts=situation.pace.parts)
        problem = with_parts(problem, situation.pace.parts, situation.year.usual)
    level = None
    if weights is None and situation.year:
        plan = level_plan(unwidened, situation.year.usual, options, situation.problem.network)
        level = plan_figures(problem, plan)
        if meets(bounds, level):
            return _Side(problem, supply, plan, level)
    return _Side(problem, supply, bounded_plan(_posed(situation, problem), weights, options, bounds), level)


def _scores(network: Network, side: _Side) -> Row:
    """A side's supply, criteria and figures. MPIN counts real people, even while catching up."""
    problem, supply, plan, _ = side
    criteria = scale(raw_criteria(problem.network, supply, plan, problem.direct), problem.nadirs)
    real = plan_figures(replace(problem, network=network), plan)
    return {
        "supply_lbs": round(float(problem.supply.sum()), DECIMALS),
        "criteria": columns("f", np.round(criteria, 12).tolist()),
        "figures": plan_figures(problem, plan) | {name: real[name] for name in ("mpin_min", "mpin_max")},
    }


def _rows(labels: list[Row], numbers: dict[str, Floats]) -> list[Row]:
    table = np.column_stack(list(numbers.values())).round(DECIMALS) + 0.0  # never -0.0
    cells = np.where(np.isfinite(table), table, np.array(None)).tolist()
    return [row | dict(zip(numbers, line, strict=True)) for row, line in zip(labels, cells, strict=True)]


def _facilities(network: Network, sides: dict[str, _Side]) -> list[Row]:
    supply, plan = sides[""].supply, sides[""].plan
    numbers = {
        "supply_lbs": supply,
        "transfers_in_lbs": plan.transfers.sum(axis=0),
        "transfers_out_lbs": plan.transfers.sum(axis=1),
        "shipped_lbs": plan.shipments.sum(axis=1),
    }
    numbers |= {f"{prefix}left_lbs": np.maximum(left_lbs(s.supply, s.plan), 0) for prefix, s in sides.items()}
    numbers |= {
        f"{prefix}supply_lbs": sides[prefix].supply for prefix in ("low_", "high_") if prefix in sides
    }
    return _rows([{"facility": name} for name in network.facilities], numbers)


def _routes(network: Network, kind: str, plans: dict[str, Plan]) -> list[Row]:
    """The transfers or shipments that any of the plans makes."""
    ends, miles = {
        "transfers": (network.facilities, network.transfer_miles),
        "shipments": (network.counties, network.lane_miles),
    }[kind]
    flows = {f"{prefix}pounds": getattr(plan, kind) for prefix, plan in plans.items()}
    used = np.maximum.reduce(list(flows.values())) >= LEAST_LBS
    numbers = flows | {"miles": miles, "cost_usd": flows["pounds"] * miles * network.cost_per_lb_mile}
    labels = [{"origin": network.facilities[i], "destination": ends[j]} for i, j in np.argwhere(used)]
    return _rows(labels, {name: table[used] for name, table in numbers.items()})


def _counties(situation: Situation, sides: dict[str, _Side]) -> list[Row]:
    network, problem = situation.problem.network, sides[""].problem
    numbers: dict[str, Floats] = {}
    for prefix, side in sides.items():
        if prefix in ("low_", "high_"):
            numbers[f"{prefix}received_lbs"] = received_lbs(side.problem, side.plan)
            continue
        service = service_by_county(side.problem.network, side.plan, problem.direct)
        service["mpin"] = service_by_county(network, side.plan, problem.direct)["mpin"]
        numbers |= {prefix + name: values for name, values in service.items()}
    if situation.year and situation.is_next:
        numbers["usual_lbs"] = situation.year.usual
        numbers["difference_lbs"] = numbers["received_lbs"] - situation.year.usual
    if situation.year and situation.pace:
        numbers["recent_lbs"] = mean_lbs(situation.year.received[-RECENT_MONTHS:])
        numbers["part_change"] = part_changes(network, situation.year, numbers["received_lbs"])
    if problem.direct is not None:
        numbers["direct_lbs"] = problem.direct
    if problem.capacity is not None:
        numbers["capacity_lbs"] = problem.direct_lbs + problem.room_lbs
    return _rows([{"county": name} for name in network.counties], numbers)
