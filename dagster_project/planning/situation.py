"""What a plan starts from: the month, its supply and the weights."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np

from dagster_project.errors import UsageError
from dagster_project.exports.values.names import Names
from dagster_project.months import add_months
from dagster_project.planning.history import complete_month, complete_months
from dagster_project.planning.supply import read_supply
from dagster_project.settings import Settings
from dagster_project.text.wording import POOR_FIT, listed, month_name, pounds, triple
from dagster_project.warehouse.database import Database, sql_file
from dagster_project.warehouse.model_inputs import month_model, network_in, recorded_supply
from solvers.nadirs import nadirs
from solvers.values import Floats, Plan, Problem, Triple

ON_A_BORDER = (
    "Region 4's weights lie where very different plans score almost the same, and what was done is like a "
    "blend of them. So this plan may be far from it: choose --weights, or set [target]."
)


@dataclass(frozen=True, eq=False)
class Situation:
    month: date
    problem: Problem
    supply_text: str
    """Where the supply comes from, and whether stock is in it."""
    notes: list[str] = field(default_factory=list)
    actual: tuple[Floats, Plan] | None = None
    """The supply as recorded and what was done with it, in a past month."""


@dataclass(frozen=True)
class Priorities:
    weights: Triple
    source: str
    """`given`, `target` or `elicited`."""
    source_text: str
    notes: tuple[str, ...] = ()


def past_month(db: Database, month: date | None) -> Situation:
    month = complete_month(db, month, "To plan a month that has no records yet, give --supply FILE.")
    problem, actual = month_model(db, month)
    network, notes = problem.network, []
    if lanes := [f"{network.facilities[f]} to {network.counties[c]}" for f, c in problem.extra_lanes]:
        notes.append(f"The plan may use {listed(lanes)}: not a listed lane, but food went that way.")
    text = f"{pounds(problem.supply.sum())}, as recorded. Opening stock is included."
    return Situation(month, problem, text, notes, (recorded_supply(db, month), actual))


def supplied_month(
    db: Database, settings: Settings, month: date | None, path: Path, add_stock: bool
) -> Situation:
    """A month whose supply comes from a file: by default the first that the history has not settled."""
    month = month or _coming_month(db, settings)
    if not db.rows(sql_file("counties_in_month"), month=month):
        raise UsageError(f"No county is served in {month:%Y-%m}. Check from_month in network/counties.csv.")
    network = network_in(db, month)
    counties = {row["county"]: row["fips"] for row in db.select("counties")}
    from_file, notes = read_supply(path, Names(network.facilities, counties, settings), settings)
    before = add_months(month, -1)
    stock = _closing_stock(db, before)
    at_close = f"in stock at the end of {month_name(before)}"
    if add_stock:
        if stock is None:
            raise UsageError(
                f"--add-stock needs the food {at_close}, but that month is not complete. "
                f"Add the stock to the pounds in {path.name} instead."
            )
        supply = from_file + stock
        text = (
            f"{pounds(supply.sum())}. Stock is included: {pounds(from_file.sum())} from {path.name}, "
            f"plus {pounds(stock.sum())} {at_close}."
        )
    else:
        supply, text = from_file, f"{pounds(from_file.sum())}, from {path.name} alone. No stock was added."
        if stock is not None and stock.any():
            text += f" If the file leaves out the {pounds(stock.sum())} {at_close}, give --add-stock."
    if not supply.any():
        raise UsageError(f"{path.name} adds up to 0 lb, so there is nothing to plan. Fill in the pounds.")
    problem = Problem(network, supply, nadirs(network, supply, settings.model.solver_options))
    return Situation(month, problem, text, notes)


def _coming_month(db: Database, settings: Settings) -> date:
    statuses = db.select("month_status")
    settled = [row["month"] for row in statuses if row["status"] in ("complete", "skipped")]
    month = add_months(max(complete_months(db)), 1) if complete_months(db) else settings.start_month
    while month in settled:
        month = add_months(month, 1)
    return month


def _closing_stock(db: Database, month: date) -> Floats | None:
    if month not in complete_months(db):
        return None
    return np.array([row["closing_lbs"] for row in db.select("inventory", month=month)])


def priorities(db: Database, settings: Settings, month: date, given: Triple | None) -> Priorities:
    """The weights given, else the target, else the latest elicited by that month."""
    if given:
        return Priorities(given, "given", "as given")
    if settings.target.weights:
        return Priorities(settings.target.weights, "target", "the target in fairshare.toml")
    if not (earlier := [past for past in complete_months(db) if past <= month]):
        raise UsageError(
            f"No weights have been elicited by {month:%Y-%m} and no [target] is set. "
            "Give your own, such as --weights 0.43,0.37,0.20."
        )
    row = db.one("elicited_weights", month=earlier[-1])
    notes = (POOR_FIT,) if row["poor_fit"] else (ON_A_BORDER,) if row["region"] == 4 else ()
    return Priorities(triple(row, "w"), "elicited", f"elicited for {month_name(earlier[-1])}", notes)
