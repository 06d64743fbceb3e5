"""The trials of `fairshare sensitivity`, and what they show."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from dagster_project.planning.caveats import NO_CAVEATS, Caveats
from dagster_project.planning.history import complete_months, why_stock_is_unknown
from dagster_project.settings import Settings
from dagster_project.text.wording import (
    columns,
    counted,
    listed,
    month_name,
    range_text,
    ranges_text,
    triple,
)
from dagster_project.warehouse.database import Database, Row
from dagster_project.warehouse.model_inputs import (
    month_model,
    pricing_in,
    recorded_supply,
    stated_capacity,
    stored_policy_map,
)
from solvers.critical import critical_weights
from solvers.lp.simplex import Mask
from solvers.policy_map import policy_map
from solvers.sensitivity import (
    Month,
    Stock,
    read_alone,
    region_sizes,
    with_capacity,
    with_donations,
    with_holding_cost,
)
from solvers.values import PolicyMap, Problem

OTHER_MONTHS = 5
SUBJECTS = {"holding_cost": "Holding costs", "donations": "Donations", "capacity": "Capacities"}

HELD_FIXED = [
    "Each trial changes one input, and works out the nadirs and every weight's best plan again.",
    "Held fixed: the network, need, opening stock, direct food, cost per mile, and every pound moved.",
    "Extra donations therefore go into working stock, within its allowance, or are left over.",
    "A facility that would run short sends less on all its routes. No capacity falls below what was taken.",
    "Other months are as they were recorded, each with its own supply and shipments.",
    "Each row reads its month alone. The report's weights build on earlier months, and can differ.",
]


@dataclass(frozen=True)
class Trial:
    varied: str
    """`holding_cost`, `donations` or `capacity`."""
    at: str
    change: float
    build: Callable[[], Month]


class Recorded(NamedTuple):
    month: date
    inputs: Month
    policies: PolicyMap
    shipments_only: bool


@dataclass(frozen=True)
class Study:
    """All that the trials need from the history, which can then be closed."""

    base: Recorded
    trials: list[Trial]
    others: list[Recorded]
    step: float


def read_study(
    db: Database,
    settings: Settings,
    month: date,
    holding_changes: Sequence[float],
    donation_changes: Sequence[float],
    capacity_changes: Sequence[float],
) -> Study:
    """The month, its trials and its neighbours. With no stock known, only capacities are varied."""
    options, base = settings.model.solver_options, _recorded(db, settings, month)
    inputs, trials = base.inputs, []
    if not base.shipments_only:
        rows = db.select("inventory", month=month)
        donated = np.array([row["donated_lbs"] - row["returned_lbs"] for row in rows])
        trials += [
            Trial("holding_cost", at, change, partial(with_holding_cost, inputs, where, change, options))
            for at, where in _holding_groups(inputs.problem)
            for change in holding_changes
        ]
        trials += [
            Trial("donations", "all facilities", by, partial(with_donations, inputs, donated, by, options))
            for by in donation_changes
        ]
    if (stated := stated_capacity(db, month)) is not None:
        trials += [
            Trial("capacity", "all counties", change, partial(with_capacity, inputs, stated, change))
            for change in capacity_changes
        ]
    nearest = sorted(set(complete_months(db)) - {month}, key=lambda other: (abs(other - month), other))
    others = [_recorded(db, settings, other) for other in sorted(nearest[:OTHER_MONTHS])]
    return Study(base, trials, others, db.one("model_settings")["step"])


def study_rows(study: Study, settings: Settings, say: Callable[[str], None]) -> list[Row]:
    """A row for the month as recorded, then each trial, then the nearest other months."""
    base = study.base
    rows = [_label(base.month, "nothing") | _outcome(base, settings)]
    for number, trial in enumerate(study.trials, 1):
        label = _label(base.month, trial.varied, trial.at, trial.change)
        say(f"Trial {number} of {len(study.trials)}: {trial_name(label)}")
        changed = trial.build()
        policies = policy_map(changed.problem, study.step, settings.model.solver_options)
        rows.append(label | _outcome(base._replace(inputs=changed, policies=policies), settings))
    return rows + [_label(other.month, "month") | _outcome(other, settings) for other in study.others]


def _recorded(db: Database, settings: Settings, month: date) -> Recorded:
    observed, stock = db.one("observed_criteria", month=month), None
    if observed["allowance_lbs"]:
        closing = np.array([row["closing_lbs"] for row in db.select("inventory", month=month)])
        stock = Stock(closing, observed["allowance_lbs"], settings.inventory.working_stock_days)
    (problem, actual), unknown = month_model(db, month), bool(why_stock_is_unknown(observed))
    pricing = pricing_in(db, month, problem.network, actual)
    inputs = Month(
        problem, actual, recorded_supply(db, month), stock, pricing, unknown, observed["collapsed"]
    )
    return Recorded(month, inputs, stored_policy_map(db, month), unknown)


def _holding_groups(problem: Problem) -> Iterator[tuple[str, Mask]]:
    """The hub, or else the largest branch, and then the rest: only the ratios of holding costs matter."""
    network = problem.network
    if len(network.facilities) == 1:
        return
    first = int(problem.supply.argmax()) if network.hub is None else network.hub
    names = (
        (network.facilities[first], "the other branches")
        if network.hub is None
        else ("the hub", "the branches")
    )
    alone = np.arange(len(network.facilities)) == first
    yield from zip(names, (alone, ~alone), strict=True)


def _label(month: date, varied: str, at: str | None = None, change: float | None = None) -> Row:
    return {"month": month, "varied": varied, "at": at, "change": change}


def _outcome(recorded: Recorded, settings: Settings) -> Row:
    month, policies = recorded.inputs, recorded.policies
    found = read_alone(month, policies, settings.elicitation, settings.model.solver_options)
    supply = float(month.problem.supply.sum())
    numbers = {"supply_lbs": supply, "shipped_share": float(month.actual.shipments.sum()) / supply}
    numbers |= {f"weights_in_region_{i}": size for i, size in enumerate(region_sizes(policies), 1)}
    numbers |= (
        columns("w", found.weights) | columns("w", found.low, "_min") | columns("w", found.high, "_max")
    )
    numbers |= {"region": found.region, "set_size": len(found.members), "fit": found.fit}
    flags = {"poor_fit": bool(found.poor_fit), "shipments_only": recorded.shipments_only}
    grounds = {"weights_region": found.weights_region, "basis": found.basis}
    return {name: round(value, 6) for name, value in numbers.items()} | flags | grounds


def trial_name(row: Row) -> str:
    """What a row varies, such as "donations +10%"."""
    if row["change"] is None:
        return f"{month_name(row['month'])}, as recorded"
    change = f"{row['change'] * 100:+g}%"
    return (
        f"holding cost {change} at {row['at']}"
        if row["varied"] == "holding_cost"
        else f"{row['varied']} {change}"
    )


def findings(rows: list[Row], facilities: int, caveats: Caveats = NO_CAVEATS) -> list[str]:
    """Sentences on what the month alone shows, and on how far each kind of trial moves that."""
    base = rows[0]
    weights = ranges_text(base)
    if caveats.shipments_only:
        weights = f"equity {range_text(base, 'equity')} against efficiency {range_text(base, 'efficiency')}"
    lines = [
        f"Read alone, {month_name(base['month'])} points to {caveats.region(base['region'])}, with {weights}."
    ]
    if base.get("basis") == "saving":
        lines.append(
            "No plan is close to those shares, so the weights rest on what they save on transport. "
            f"Most of the weights that fit lie in Region {base['weights_region']}."
        )
    lines += caveats.sentences
    if caveats.shipments_only:
        lines.append("With no stock known, neither donations nor holding costs are varied.")
    elif facilities == 1:
        lines.append("With one facility the holding cost cancels out: no value above 0 changes any result.")
    for varied, subject in SUBJECTS.items():
        if trials := [row for row in rows if row["varied"] == varied]:
            move = max(np.abs(np.subtract(triple(row, "w"), triple(base, "w"))).max() for row in trials)
            moved = [f"{trial_name(r)} ({_regions(r)})" for r in trials if _regions(r) != _regions(base)]
            regions = f"the region changes with {listed(moved)}" if moved else "the region never changes"
            points = counted(round(move * 100), "percentage point")
            lines.append(f"{subject}: {regions}, and the largest move of a weight is {points}.")
    if poor := sum(row["poor_fit"] for row in rows):
        lines.append(
            f"No weights explain {poor} of the {len(rows)} rows well (*): read those as a rough guide."
        )
    return lines


def _regions(row: Row) -> str:
    """A row's region, and that of its weights where that is another."""
    of_weights = row.get("weights_region") or row["region"]
    return f"Region {row['region']}" + f", weights in Region {of_weights}" * (of_weights != row["region"])


def critical_rows(db: Database, month: date) -> list[Row]:
    """Lemma 5's weights on effectiveness, by facility."""
    problem = month_model(db, month)[0]
    return [
        {"facility": facility, "emptied_from": weights.emptied, "delivered_from": weights.delivered}
        for facility, weights in zip(problem.network.facilities, critical_weights(problem), strict=True)
    ]
