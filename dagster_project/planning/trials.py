"""The trials of `fairshare sensitivity`, and what they show."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from dagster_project.planning.history import complete_months
from dagster_project.settings import Settings
from dagster_project.text.wording import (
    columns,
    counted,
    listed,
    month_name,
    region_text,
    triple,
    weights_text,
)
from dagster_project.warehouse.database import Database, Row
from dagster_project.warehouse.model_inputs import month_model, recorded_supply, stored_policy_map
from solvers.critical import critical_weights
from solvers.drift.thresholds import Rule
from solvers.lp.simplex import Mask
from solvers.policy_map import policy_map
from solvers.sensitivity import Month, read_alone, region_sizes, with_donations, with_holding_cost
from solvers.values import PolicyMap, Problem

OTHER_MONTHS = 5

HELD_FIXED = [
    "Each trial changes one input, and works out the nadirs and every weight's best plan again.",
    "Held fixed: the network, need, opening stock, cost per mile, and every pound that was moved.",
    "Extra donations are therefore left over. A facility that would run short sends less on all its routes.",
    "Other months are as they were recorded, each with its own supply and shipments.",
    "Each row reads its month alone. The report's weights build on earlier months, and can differ.",
]


@dataclass(frozen=True)
class Trial:
    varied: str
    """`holding_cost` or `donations`."""
    at: str
    change: float
    build: Callable[[], Month]


def trial_rows(
    db: Database,
    settings: Settings,
    month: date,
    holding_changes: Sequence[float],
    donation_changes: Sequence[float],
    say: Callable[[str], None],
) -> list[Row]:
    """The month as recorded, then each trial, then the nearest other months."""
    options, rule, step = (
        settings.model.solver_options,
        settings.elicitation,
        db.one("model_settings")["step"],
    )
    base = _stored(db, month)
    donated = np.array(
        [row["donated_lbs"] - row["returned_lbs"] for row in db.select("inventory", month=month)]
    )
    trials = [
        Trial("holding_cost", at, change, partial(with_holding_cost, base, where, change, options))
        for at, where in _holding_groups(base.problem)
        for change in holding_changes
    ]
    trials += [
        Trial("donations", "all facilities", change, partial(with_donations, base, donated, change, options))
        for change in donation_changes
    ]
    rows = [_label(month, "nothing") | _outcome(base, stored_policy_map(db, month), rule)]
    for number, trial in enumerate(trials, 1):
        label = _label(month, trial.varied, trial.at, trial.change)
        say(f"Trial {number} of {len(trials)}: {trial_name(label)}")
        changed = trial.build()
        rows.append(label | _outcome(changed, policy_map(changed.problem, step, options), rule))
    others = sorted(set(complete_months(db)) - {month}, key=lambda other: (abs(other - month), other))
    for other in sorted(others[:OTHER_MONTHS]):
        rows.append(_label(other, "month") | _outcome(_stored(db, other), stored_policy_map(db, other), rule))
    return rows


def _stored(db: Database, month: date) -> Month:
    return Month(*month_model(db, month), recorded_supply(db, month))


def _holding_groups(problem: Problem) -> Iterator[tuple[str, Mask]]:
    """Only the ratios of holding costs matter, so without a hub the largest branch takes its part."""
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


def _outcome(month: Month, policies: PolicyMap, rule: Rule) -> Row:
    found, supply = read_alone(month, policies, rule), float(month.problem.supply.sum())
    numbers = {"supply_lbs": supply, "shipped_share": float(month.actual.shipments.sum()) / supply}
    numbers |= {f"weights_in_region_{i}": size for i, size in enumerate(region_sizes(policies), 1)}
    numbers |= (
        columns("w", found.weights) | columns("w", found.low, "_min") | columns("w", found.high, "_max")
    )
    numbers |= {"region": found.region, "set_size": len(found.members), "fit": found.fit}
    return {name: round(value, 6) for name, value in numbers.items()} | {"poor_fit": bool(found.poor_fit)}


def trial_name(row: Row) -> str:
    if row["change"] is None:
        return f"{month_name(row['month'])}, as recorded"
    change = f"{row['change'] * 100:+g}%"
    return f"donations {change}" if row["varied"] == "donations" else f"holding cost {change} at {row['at']}"


def findings(rows: list[Row], facilities: int) -> list[str]:
    base = rows[0]
    lines = [
        f"Read alone, {month_name(base['month'])} points to {region_text(base['region'])}, "
        f"with {weights_text(triple(base, 'w'))}."
    ]
    if facilities == 1:
        lines.append("With one facility the holding cost cancels out: no value above 0 changes any result.")
    for varied, subject in (("holding_cost", "Holding costs"), ("donations", "Donations")):
        if trials := [row for row in rows if row["varied"] == varied]:
            move = max(np.abs(np.subtract(triple(row, "w"), triple(base, "w"))).max() for row in trials)
            moved = [
                f"{trial_name(r)} (Region {r['region']})" for r in trials if r["region"] != base["region"]
            ]
            regions = f"the region changes with {listed(moved)}" if moved else "the region never changes"
            points = counted(round(move * 100), "percentage point")
            lines.append(f"{subject}: {regions}, and the largest move of a weight is {points}.")
    if poor := sum(row["poor_fit"] for row in rows):
        lines.append(
            f"No weights explain {poor} of the {len(rows)} rows well (*): read those as a rough guide."
        )
    return lines


def critical_rows(db: Database, month: date) -> list[Row]:
    """Lemma 5's weights on effectiveness, by facility."""
    problem = month_model(db, month)[0]
    return [
        {"facility": facility, "emptied_from": weights.emptied, "delivered_from": weights.delivered}
        for facility, weights in zip(problem.network.facilities, critical_weights(problem), strict=True)
    ]
