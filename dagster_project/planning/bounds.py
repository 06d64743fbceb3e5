"""Bounds on a plan, in a manager's units."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dagster_project.errors import UsageError
from dagster_project.text.wording import dollars, listed, pounds
from dagster_project.warehouse.database import Row
from solvers.criteria import received_lbs
from solvers.plans import Bounds, InfeasibleBoundsError, binding_limits, evenest_plan, optimal_plan
from solvers.values import Plan, Problem, SolverOptions, Triple


class Kind(NamedTuple):
    option: str
    what: str
    text: Callable[[float], str]


KINDS = {
    "max_inequity_lbs": Kind("--max-inequity", "inequity", pounds),
    "max_left_lbs": Kind("--max-left", "food left", pounds),
    "max_cost_usd": Kind("--max-cost", "transport cost", dollars),
}
NUMBER = r"((?:[1-9]\d{0,2}(?:,\d{3})+|\d{1,15})(?:\.\d*)?|\.\d+)"
SOLVER_NOISE = 1e-4
"""Pounds or dollars that are only the solver's last digits."""


def read_bounds(written: Mapping[str, str | None], supply_lbs: float) -> Bounds:
    """The options as typed, by field of `Bounds`. A percentage is of the supply."""
    limits = {}
    for name, text in written.items():
        if text is None:
            continue
        in_pounds = KINDS[name].text is pounds
        pattern = rf"{NUMBER} ?(%|lbs?|pounds)?" if in_pounds else rf"\$?{NUMBER}()"
        if not (match := re.fullmatch(pattern, text.strip(), re.IGNORECASE | re.ASCII)):
            wanted = "pounds, such as 50000, or a share of supply, such as 10%" if in_pounds else "dollars"
            raise UsageError(f"{KINDS[name].option} is {text!r}. Give 0 or more in digits: {wanted}.")
        value = float(match[1].replace(",", ""))
        limits[name] = value * supply_lbs / 100 if match[2] == "%" else value
    return Bounds(**limits)


def bounded_plan(problem: Problem, weights: Triple | None, options: SolverOptions, bounds: Bounds) -> Plan:
    """The best plan within the bounds. If there is none, the error says what to relax."""
    try:
        return optimal_plan(problem, weights, options, bounds)
    except InfeasibleBoundsError as error:
        remedies = [f"  {_raise(name, value, bounds)}" for name, value in error.needed.items()]
        remedies += _more_capacity(problem, options, bounds) + _faster_pace(problem, options, bounds)
        if remedies:
            lines = ["No plan meets all of these bounds. Any one of these changes is enough:", *remedies]
        else:
            lines = ["No plan meets these bounds, and no one change is enough. Make all of these:"]
            lines += [
                f"  {_raise(*change, bounds)}" for change in _together(problem, options, bounds).items()
            ]
        raise UsageError("\n".join([*lines, *unit_notes(bounds)])) from error


def meets(bounds: Bounds, figures: Row) -> bool:
    """Whether a plan with these figures keeps every bound."""
    return all(
        figures[name.removeprefix("max_")] <= most + SOLVER_NOISE for name, most in bounds.given().items()
    )


def _raise(name: str, value: float, bounds: Bounds) -> str:
    kind = KINDS[name]
    return f"raise {kind.option} from {kind.text(bounds.given()[name])} to {kind.text(_rounded_up(value))}"


def _more_capacity(problem: Problem, options: SolverOptions, bounds: Bounds) -> list[str]:
    """Capacities that would be enough, if it is they that stand in the way."""
    if not np.isfinite(problem.room_lbs).any():
        return []
    try:
        plan = evenest_plan(replace(problem, capacity=None), options, bounds)
    except InfeasibleBoundsError:
        return []
    needed = received_lbs(problem, plan)
    counties = [
        f"{problem.network.counties[county]} to {pounds(_rounded_up(needed[county]))}"
        for county in np.flatnonzero(plan.shipments.sum(axis=0) > problem.room_lbs + SOLVER_NOISE)
    ]
    return [f"  raise capacity_lbs in network/counties.csv, and run again: {listed(counties, len(counties))}"]


def _faster_pace(problem: Problem, options: SolverOptions, bounds: Bounds) -> list[str]:
    """The option that lifts the limit on the counties' parts, if it is that which stands in the way."""
    if problem.parts is None:
        return []
    try:
        evenest_plan(replace(problem, parts=None), options, bounds)
    except InfeasibleBoundsError:
        return []
    return ["  lift the limit on how fast the plan moves, with --max-change none"]


def _together(problem: Problem, options: SolverOptions, bounds: Bounds) -> dict[str, float]:
    """Take the bounds one by one, and raise each that the earlier ones leave no room for."""
    kept, raised = Bounds(), {}
    for name, limit in bounds.given().items():
        kept = replace(kept, **{name: limit})
        try:
            evenest_plan(problem, options, kept)
        except InfeasibleBoundsError as error:
            raised[name] = float(_rounded_up(error.needed[name]))
            kept = replace(kept, **{name: raised[name]})
    return raised


def bound_rows(
    problem: Problem,
    weights: Triple | None,
    options: SolverOptions,
    bounds: Bounds,
    wanted: Row | None = None,
) -> list[Row]:
    """Each bound, and where it stops binding while the others are kept.

    `wanted` are the figures of a plan that is chosen whenever it meets the bounds.
    """
    free = binding_limits(problem, weights, options, bounds)
    for name in free:
        if wanted and meets(bounds.without(name), wanted):
            free[name] = wanted[name.removeprefix("max_")]
    return [
        {
            "bound": name,
            "limit": limit,
            "binds": limit < free[name] - SOLVER_NOISE,
            "stops_binding_at": round(free[name], 6),
        }
        for name, limit in bounds.given().items()
    ]


def bound_text(row: Row) -> str:
    """A sentence on whether one of `bound_rows` holds the plan back."""
    kind = KINDS[row["bound"]]
    bound = f"The bound of {kind.text(row['limit'])} on {kind.what}"
    threshold = kind.text(_rounded_up(row["stops_binding_at"]))
    if row["binds"]:
        return f"{bound} holds the plan back. It stops binding at {threshold}."
    if row["stops_binding_at"] < SOLVER_NOISE:
        return f"{bound} does not hold the plan back, and would not at any value."
    return f"{bound} does not hold the plan back. It would bind below {threshold}."


def unit_notes(bounds: Bounds) -> list[str]:
    """A note on each bound under 1, which may be meant as a share or as the paper's scaled criterion."""
    return [
        f"{KINDS[name].option} {limit:g} was read as less than {KINDS[name].text(1)}, "
        "not as a share or a scaled criterion."
        for name, limit in bounds.given().items()
        if 0 < limit < 1
    ]


def _rounded_up(value: float) -> int:
    """The next whole number, so that a figure typed back in is enough."""
    return math.ceil(value - SOLVER_NOISE)
