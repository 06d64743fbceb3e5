"""What a plan starts from: the month, its supply and the weights."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np

from dagster_project.errors import UsageError
from dagster_project.exports.values.names import Names
from dagster_project.months import add_months
from dagster_project.place_word import worded
from dagster_project.planning.history import complete_month, complete_months, why_stock_is_unknown
from dagster_project.planning.pace import Pace
from dagster_project.planning.record import PastYear, direct_forecast, months_through
from dagster_project.planning.supply import read_supply
from dagster_project.settings import Settings
from dagster_project.text.findings import (
    guessed_positions,
    miles_text,
    weights_region_in_words,
    why_weights_say_little,
)
from dagster_project.text.wording import POOR_FIT, listed, month_name, pounds, rough_pounds, triple
from dagster_project.warehouse.database import Database, Row
from dagster_project.warehouse.model_inputs import month_model, network_in, recorded_supply, stated_capacity
from solvers.nadirs import nadirs
from solvers.values import Floats, Network, Plan, Problem, Triple

ON_A_BORDER = (
    "Region 4's weights lie where very different plans score almost the same, and what was done is like a "
    "blend of them. So this plan may be far from it: choose --weights, or set [target]."
)
COUNTS = "which counts in their pounds and fair shares, and is not in the supply."


@dataclass(frozen=True, eq=False)
class Situation:
    month: date
    problem: Problem
    supply_text: str
    """Where the supply comes from, and whether stock is in it."""
    notes: list[str] = field(default_factory=list)
    actual: tuple[Floats, Plan] | None = None
    """The supply as recorded and what was done with it, in a past month."""
    shipments_only: bool = False
    """No stock is known, since there are no donations on record or the books do not balance."""
    forecast: Row | None = None
    """What a forecast supply is made of."""
    other_supplies: dict[str, Floats] = field(default_factory=dict)
    """The `low` and the `high` forecast."""
    year: PastYear | None = None
    catch_up: int | None = None
    is_next: bool = False
    """The plan is to be carried out, so it stands beside the usual month, and leaves no county out."""
    pace: Pace | None = None


@dataclass(frozen=True)
class Priorities:
    weights: Triple | None
    source: str
    """`given`, `target`, `elicited` or `none`."""
    source_text: str
    notes: tuple[str, ...] = ()
    warning: str = ""
    """Why the records leave the weights open. It is said before anything else."""


NO_WEIGHTS = Priorities(
    None, "none", "ships all the food that it can, as evenly as it can, by the cheapest routes"
)


def past_month(db: Database, month: date | None) -> Situation:
    """A complete month as it was recorded: by default the latest."""
    month = complete_month(
        db, month, "To plan a month that has no records yet, give --supply FILE or --next."
    )
    problem, actual = month_model(db, month)
    network, notes = problem.network, []
    if lanes := [f"{network.facilities[f]} to {network.counties[c]}" for f, c in problem.extra_lanes]:
        notes.append(f"The plan may use {listed(lanes)}: not a listed lane, but food went that way.")
    observed, text = db.one("observed_criteria", month=month), pounds(problem.supply.sum())
    if unknown := why_stock_is_unknown(observed):
        text += f", which is what went out. {unknown.capitalize()}, so what was left over is not known."
    elif working := observed["working_lbs"]:
        text += (
            f", as recorded. Opening stock is included, and working stock of {pounds(working)} is kept back."
        )
    else:
        text += ", as recorded. Opening stock is included."
    if problem.direct is not None:
        notes.append(_direct_note("also got", pounds(problem.direct.sum())))
    notes += filter(None, [guessed_positions(db, month)])
    done = (recorded_supply(db, month), actual)
    return Situation(month, problem, text, notes, done, shipments_only=bool(unknown))


def supplied_month(
    db: Database, settings: Settings, month: date | None, path: Path, add_stock: bool
) -> Situation:
    """A month whose supply comes from a file: by default the first that the history has not settled."""
    month = month or coming_month(db, settings)
    network = open_network(db, month)
    counties = {row["county"]: row["fips"] for row in db.select("counties")}
    from_file, notes = read_supply(path, Names(network.facilities, counties, settings), settings)
    before = add_months(month, -1)
    at_close = f"in stock at the end of {month_name(before)}"
    observed = db.select("observed_criteria", month=before) if before in complete_months(db) else []
    unknown = why_stock_is_unknown(observed[0]) if observed else "that month is not complete"
    stock, working = closing_stock(db, before, network)
    if add_stock:
        if unknown:
            reason = (
                "that month has shipments alone" if observed and observed[0]["shipments_only"] else unknown
            )
            raise UsageError(
                f"--add-stock needs the food {at_close}, but {reason}. "
                f"Add the stock to the pounds in {path.name} instead."
            )
        supply = from_file + stock
        text = (
            f"{pounds(supply.sum())}. Stock is included: {pounds(from_file.sum())} from {path.name}, "
            f"plus {pounds(stock.sum())} {at_close}."
        )
        text += f" Working stock of {pounds(working.sum())} is kept back." * bool(working.any())
    else:
        supply, text = from_file, f"{pounds(from_file.sum())}, from {path.name} alone. No stock was added."
        if not unknown and stock.any():
            text += f" If the file leaves out the {pounds(stock.sum())} {at_close}, give --add-stock."
    if not supply.any():
        raise UsageError(f"{path.name} adds up to 0 lb, so there is nothing to plan. Fill in the pounds.")
    return coming_situation(db, settings, month, network, supply, text, notes)


def open_network(db: Database, month: date) -> Network:
    """The network of a month that may lie outside the dates in the network's files."""
    if not db.values("FROM counties_in($month)", month=month):
        raise UsageError(
            worded(f"No county is served in {month:%Y-%m}. Check from_month in network/counties.csv.")
        )
    if not db.values("FROM facilities_in($month)", month=month):
        raise UsageError(f"No facility is open in {month:%Y-%m}. Check the months in network/facilities.csv.")
    return network_in(db, month)


def coming_situation(
    db: Database,
    settings: Settings,
    month: date,
    network: Network,
    supply: Floats,
    text: str,
    notes: list[str],
) -> Situation:
    """A month that has no records: its direct food is forecast, and its capacities are those stated."""
    direct = direct_forecast(db, month, network)
    if direct is not None:
        notes = [_direct_note("should also get about", rough_pounds(direct.sum())), *notes]
    worst = nadirs(network, supply, settings.model.solver_options, direct)
    problem = Problem(network, supply, worst, direct=direct, capacity=stated_capacity(db, month))
    return Situation(month, problem, text, [*notes, *filter(None, [guessed_positions(db, month)])])


def coming_month(db: Database, settings: Settings) -> date:
    """The first month after the latest complete one that is not skipped."""
    statuses = {row["month"]: row["status"] for row in db.select("month_status")}
    complete = [month for month, status in statuses.items() if status == "complete"]
    month = add_months(max(complete), 1) if complete else settings.start_month
    while statuses.get(month) == "skipped":
        month = add_months(month, 1)
    return month


def _direct_note(get: str, amount: str) -> str:
    return worded(f"Counties {get} {amount} of direct food, {COUNTS}")


def closing_stock(db: Database, month: date, network: Network) -> tuple[Floats, Floats]:
    """A month's spare stock and its working stock, at the facilities of another month's network."""
    rows = {row["facility"]: row for row in db.select("inventory", month=month)}
    closing, working = (
        np.array([rows[name][column] if name in rows else 0.0 for name in network.facilities])
        for column in ("closing_lbs", "working_lbs")
    )
    return np.maximum(closing - working, 0).round(6), working


def priorities(
    db: Database, settings: Settings, month: date, given: Triple | None, is_next: bool = False
) -> Priorities:
    """The weights given, else the target, else none for `--next`, else the latest elicited by that month."""
    if given:
        return Priorities(given, "given", "as given")
    if settings.target.weights:
        return Priorities(settings.target.weights, "target", "the target in fairshare.toml")
    if is_next:
        return NO_WEIGHTS
    if not (earlier := months_through(db, month)):
        raise UsageError(
            f"No weights have been elicited by {month:%Y-%m} and no [target] is set. "
            "Give your own, such as --weights 0.43,0.37,0.20."
        )
    row = db.one("monthly_history", month=earlier[-1])
    if reason := why_weights_say_little(row):
        reason = (
            f"The weights behind this plan are open: {reason}. So it may be far from what you want. "
            "For a plan to carry out, run `fairshare plan --next`."
        )
    source = f"elicited for {month_name(earlier[-1])}"
    return Priorities(triple(row, "w"), "elicited", source, _elicited_notes(row), reason)


def _elicited_notes(row: Row) -> tuple[str, ...]:
    """What a month's mean weights stand for, and why their plan can be unlike what was done."""
    notes = []
    if region := weights_region_in_words(row):
        notes.append(f"These weights are the mean of all that fit, which point to {region}.")
        notes.append(miles_text(row, ["equity"]))
    if row["basis"] == "saving":
        notes.append(
            "The weights rest on what your shares save on transport, so this plan has none of your "
            "lasting gaps." + " For a plan to carry out, run `fairshare plan --next`." * bool(region)
        )
    elif row["poor_fit"]:
        notes.append(POOR_FIT)
    if row["last_leg_only"]:
        notes.append("The weights count only the last trip of each pound. This plan pays for transfers too.")
    if (row["weights_region"] or row["region"]) == 4 and POOR_FIT not in notes:
        notes.append(ON_A_BORDER)
    return tuple(notes)
