"""The situation of `plan --next`, and the limits that the past year puts on any plan."""

from dataclasses import replace
from datetime import date

import numpy as np

from dagster_project.errors import UsageError
from dagster_project.months import add_months
from dagster_project.planning.history import complete_month, complete_months
from dagster_project.planning.record import PastYear, food_forecast, months_through, past_year
from dagster_project.planning.situation import (
    Situation,
    closing_stock,
    coming_month,
    coming_situation,
    open_network,
)
from dagster_project.settings import Settings
from dagster_project.text.wording import counted, listed, month_name, pounds
from dagster_project.warehouse.database import Database
from solvers.forecast import COVERAGE
from solvers.targets import HEADROOM, caught_up, usual_capacity
from solvers.values import Network, Problem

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
    found, months = food_forecast(db, month, network), len(complete_months(db))
    spare, working = closing_stock(db, latest, network)
    alone = bool(db.one("observed_criteria", month=latest)["shipments_only"])
    supply, low, high = (food + spare for food in (found.parts, found.low, found.high))

    text = (
        f"About {pounds(supply.sum())} should be there to ship, going by {counted(months, 'month')} of "
        f"{'shipments' if alone else 'donations'}. The low forecast is {pounds(low.sum())} and the high one "
        f"{pounds(high.sum())}: about {COVERAGE * 10:.0f} months in 10 should fall between them."
    )
    notes = _facility_notes(db, latest, network)
    if spare.sum() >= 1:
        text += f" All three include {pounds(spare.sum())} in stock at the end of {month_name(latest)}."
    if working.sum() >= 1 and not alone:
        text += f" Working stock of {pounds(working.sum())} is kept back."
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
    forecast |= {"stock_lbs": float(spare.sum()), "working_lbs": 0.0 if alone else float(working.sum())}
    return replace(
        situation, forecast=forecast, other_supplies={"low": low, "high": high}, shipments_only=alone
    )


def with_past_year(
    db: Database, situation: Situation, *, usual: bool, catch_up: int | None = None, is_next: bool = False
) -> Situation:
    """Add `usual` capacities and catching up. A complete month is itself the last of its year."""
    if not (usual or catch_up or is_next):
        return situation
    if not (months := months_through(db, situation.month)):
        raise UsageError(
            f"No month up to {situation.month:%Y-%m} is complete, and --next, --capacity usual and "
            "--catch-up need at least one. Leave them out."
        )
    problem = situation.problem
    year, notes = past_year(db, months, problem.network), []
    # A stated capacity settles what a county can take after a fall.
    year = replace(year, most_since_fall=np.where(np.isinf(problem.room_lbs), year.most_since_fall, np.inf))
    if usual:
        notes += _capacity_notes(problem, year)
        problem = usual_capacity(problem, year.received)
    if catch_up:
        notes.append(
            f"Catching up: each fair share here is raised by 1/{catch_up} of the county's shortfall over the "
            f"last {_span(year)}, or lowered by 1/{catch_up} of its excess."
        )
    waste = year.figures["monthly_waste_lbs"]
    if situation.forecast and waste > NOTABLE_SHARE * problem.supply.sum():
        notes.append(
            f"The plan counts all food as fit to ship, though {pounds(waste)} a month has been wasted."
        )
    return replace(
        situation,
        problem=problem,
        notes=[*situation.notes, *notes],
        year=year,
        catch_up=catch_up,
        is_next=is_next,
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
    who = "Each county" if unstated.all() else "Each county with no stated capacity"
    notes = [f"{who} is held to {HEADROOM:g} times the most that it took in the last {_span(year)}."]
    if len(year.months) < FEW_MONTHS:
        notes[0] += " That is a short record, so many may take more."
    if idle := names[unstated & (most == 0)].tolist():
        notes.append(
            f"Nothing went to {listed(idle)} in that time, so the limit there is the lowest of any other "
            "county, per person in need. Give the true capacity_lbs in network/counties.csv: 0 if no agency "
            "there can take food."
        )
    if new := names[unstated & np.isnan(most)].tolist():
        notes.append(f"There is no limit for {listed(new)}, with no month on record yet.")
    return notes
