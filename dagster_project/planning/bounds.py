"""Bounds on a plan, in a manager's units."""

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from dagster_project.errors import UsageError
from dagster_project.text.wording import dollars, pounds
from dagster_project.warehouse.database import Row
from solvers.plans import Bounds, InfeasibleBoundsError, binding_limits, optimal_plan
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


def bounded_plan(problem: Problem, weights: Triple, options: SolverOptions, bounds: Bounds) -> Plan:
    try:
        return optimal_plan(problem, weights, options, bounds)
    except InfeasibleBoundsError as error:
        given = bounds.given()
        remedies = [
            f"  raise {KINDS[name].option} from {KINDS[name].text(given[name])} "
            f"to {KINDS[name].text(_rounded_up(value))}"
            for name, value in error.needed.items()
        ]
        lines = ["No plan meets all of these bounds. Any one of these changes is enough:", *remedies]
        raise UsageError("\n".join([*lines, *unit_notes(bounds)])) from error


def bound_rows(problem: Problem, weights: Triple, options: SolverOptions, bounds: Bounds) -> list[Row]:
    """Each bound, and where it stops binding while the others are kept."""
    free = binding_limits(problem, weights, options, bounds)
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
    kind = KINDS[row["bound"]]
    bound = f"The bound of {kind.text(row['limit'])} on {kind.what}"
    threshold = kind.text(_rounded_up(row["stops_binding_at"]))
    if row["binds"]:
        return f"{bound} holds the plan back. It stops binding at {threshold}."
    if row["stops_binding_at"] < SOLVER_NOISE:
        return f"{bound} does not hold the plan back, and would not at any value."
    return f"{bound} does not hold the plan back. It would bind below {threshold}."


def unit_notes(bounds: Bounds) -> list[str]:
    """The paper states its bounds as scaled criteria, and 0.1 may be meant as 10%."""
    return [
        f"{KINDS[name].option} {limit:g} was read as less than {KINDS[name].text(1)}, "
        "not as a share or a scaled criterion."
        for name, limit in bounds.given().items()
        if 0 < limit < 1
    ]


def _rounded_up(value: float) -> int:
    """So that a figure typed back in is enough."""
    return math.ceil(value - SOLVER_NOISE)
