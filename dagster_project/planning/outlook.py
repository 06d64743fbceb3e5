"""The situation of `plan --next`, and the limits that the past year puts on any plan."""

from dataclasses import replace
from datetime import date

import numpy as np

from dagster_project.errors import UsageError
from dagster_project.months import add_months
from dagster_project.place_word import place, worded
from dagster_project.planning.history import complete_month, why_stock_is_unknown
from dagster_project.planning.pace import pace_of
from dagster_project.planning.record import (
    PastYear,
    food_forecast,
    months_through,
    ordinary_months,
    past_year,
)
from dagster_project.planning.situation import (
    Situation,
    closing_stock,
    coming_month,
    coming_situation,
    open_network,
)
from dagster_project.settings import Settings
from dagster_project.text.wording import counted, listed, month_name, rough_pounds
from dagster_project.warehouse.database import Database
from solvers.forecast import COVERAGE, Forecast
from solvers.targets import HEADROOM, caught_up, usual_capacity
from solvers.values import Floats, Network, Problem

FEW_MONTHS = 6
NOTABLE_SHARE = 0.02
"""Of the supply: stock or waste below this is not worth a sentence."""


def forecast_month(db: Database, settings: Settings, month: date | None = None) -> Situation:
    """A month on forecast food: by default the first that the history has not settled."""
    latest = complete_month(db, None, "A forecast needs one. Until then, give --supply FILE and --weights.")
    month = month or coming_month(db, settings)
    if month <= latest:
        raise UsageError(
            f"--next plans a month after {latest:%Y-%m}, the latest complete one. "
            f"To see the best plan for {month:%Y-%m}, leave --next out."
        )
    network = open_network(db, month)
    found, months = food_forecast(db, month, network), len(ordinary_months(db))
    spare, working = closing_stock(db, latest, network)
    observed = db.one("observed_criteria", month=latest)
    if alone := bool(why_stock_is_unknown(observed)):
        working = np.zeros_like(working)
    if observed["unbalanced"]:
        spare = np.zeros_like(spare)
    drawn = _drawn(found, working)
    supply, low, high = (food + spare for food in (found.parts, found.low, found.high))

    text = (
        f"About {rough_pounds(supply.sum())} should be there to ship, going by {counted(months, 'month')} of "
        f"{'shipments' if alone else 'donations'}. About {COVERAGE * 10:.0f} months in 10 should fall "
        f"between a low forecast of {rough_pounds(low.sum())} and a high one of {rough_pounds(high.sum())}."
    )
    notes = _facility_notes(db, latest, network)
    if spare.sum() >= 1:
        text += f" All three include {rough_pounds(spare.sum())} in stock at the end of {month_name(latest)}."
    if working.sum() >= 1:
        covered = "cover" if np.isclose(low.sum() + drawn.sum(), supply.sum()) else "partly cover"
        text += (
            f" Working stock of {rough_pounds(working.sum())} is kept back, and would {covered} a low month."
        )
    if settings.inventory.working_stock_days is None and spare.sum() > NOTABLE_SHARE * supply.sum():
        notes.append(
            "This plan counts all of your stock as food to ship. If you keep some on purpose, "
            'set working_stock_days = "usual" under [inventory] in fairshare.toml.'
        )
    if month > add_months(latest, 1):
        notes.append(
            f"The records end with {month_name(latest)}, so the stock may have changed since, "
            "and the forecast is less sure than its range says."
        )
    situation = coming_situation(db, settings, month, network, supply, text, notes)
    forecast = {"months": months, "calendar": found.calendar, "new_food_lbs": found.total}
    forecast |= {"stock_lbs": float(spare.sum()), "working_lbs": float(working.sum())}
    forecast["drawn_lbs"] = float(drawn.sum())
    others = {"low": low + drawn, "high": high}
    return replace(situation, forecast=forecast, other_supplies=others, shipments_only=alone)


def _drawn(found: Forecast, working: Floats) -> Floats:
    """The working stock that makes up for the low forecast: each facility's own first, then the others'."""
    lacking = found.parts - found.low
    own = np.minimum(lacking, working)
    rest = working - own
    return own + rest * min((lacking - own).sum() / (rest.sum() or 1), 1)


def with_past_year(
    db: Database,
    situation: Situation,
    *,
    usual: bool,
    catch_up: int | None = None,
    is_next: bool = False,
    max_change: float | None = None,
) -> Situation:
    """The situation with `usual` capacities, catching up and a pace. A complete month ends its own year."""
    if not (usual or catch_up or is_next or max_change):
        return situation
    if not (months := ordinary_months(db, situation.month)):
        raise UsageError(
            f"No month up to {situation.month:%Y-%m} is complete, and --next, --capacity usual, "
            "--catch-up and --max-change need at least one. Leave them out."
        )
    problem = situation.problem
    year, notes = past_year(db, months, problem.network), []
    # A stated capacity settles what a county can take after a fall.
    year = replace(year, most_since_fall=np.where(np.isinf(problem.room_lbs), year.most_since_fall, np.inf))
    pace = pace_of(problem, year, max_change, usual) if max_change else None
    if left_out := [month for month in months_through(db, situation.month) if month not in months]:
        names = listed([month_name(month) for month in reversed(left_out)])
        notes.append(f"Left out of forecasts and usual levels, as exceptional: {names}.")
    if usual:
        notes += _capacity_notes(problem, year)
        problem = usual_capacity(problem, year.received)
    if catch_up:
        notes.append(
            f"Catching up: each fair share here is raised by 1/{catch_up} of the {place()}'s shortfall over "
            f"the last {_span(year)}, or lowered by 1/{catch_up} of its excess."
        )
    waste = year.figures["monthly_waste_lbs"]
    if situation.forecast and waste > NOTABLE_SHARE * problem.supply.sum():
        notes.append(
            f"The plan counts all food as fit to ship, though {rough_pounds(waste)} a month has been wasted."
        )
    return replace(
        situation,
        problem=problem,
        notes=[*situation.notes, *notes],
        year=year,
        catch_up=catch_up,
        is_next=is_next,
        pace=pace,
    )


def aimed(situation: Situation, problem: Problem) -> Problem:
    """The problem with the fair shares that its plan aims at."""
    if situation.catch_up and situation.year:
        return caught_up(problem, situation.year.shortfall, situation.catch_up)
    return problem


def _facility_notes(db: Database, latest: date, network: Network) -> list[str]:
    before, notes = [row["facility"] for row in db.select("inventory", month=latest)], []
    if closed := [name for name in before if name not in network.facilities]:
        notes.append(
            f"With {listed(closed)} closed, the other facilities get all new food. Stock there is left out."
        )
    if opened := [name for name in network.facilities if name not in before]:
        notes.append(
            f"There is no recent record of {listed(opened)}. If food will come there, give --supply FILE."
        )
    return notes


def _span(year: PastYear) -> str:
    return "month" if len(year.months) == 1 else f"{len(year.months)} months"


def _capacity_notes(problem: Problem, year: PastYear) -> list[str]:
    unstated = np.isinf(problem.room_lbs)
    if not unstated.any():
        return []
    names, most = np.array(problem.network.counties), np.fmax.reduce(year.received, axis=0)
    who = worded("Each county" if unstated.all() else "Each county with no stated capacity")
    notes = [f"{who} is held to {HEADROOM:g} times the most that it took in the last {_span(year)}."]
    if len(year.months) < FEW_MONTHS:
        notes[0] += " That is a short record, so many may take more."
    if idle := names[unstated & (most == 0)].tolist():
        notes.append(
            f"Nothing went to {listed(idle)} in that time, so the limit there is the lowest of any other "
            f"{place()}, per person in need. Give the true capacity_lbs in network/counties.csv: 0 if no "
            "agency there can take food."
        )
    if new := names[unstated & np.isnan(most)].tolist():
        notes.append(f"There is no limit for {listed(new)}, with no month on record yet.")
    return notes
