"""The rows that the suites are run on."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import TypeVar

import pandas as pd

from dagster_project.months import add_months
from dagster_project.run import Run
from dagster_project.steps.facts.counties import NONE_ABSENT, absent_counties
from dagster_project.steps.facts.credibility import CREDIBLE, incredible_service
from dagster_project.steps.facts.days import NOTHING_MISSING, MonthDays, missing_days
from dagster_project.steps.stock.records import by_month, open_facilities
from dagster_project.warehouse.database import Database, Row, sql_file
from dagster_project.warehouse.notes import exceptional_months

KIND_OF = {"donations": "donations", "shipments": "shipments", "transfers": "transfers"}
KIND_OF["stock_counts"] = "inventory"
MONTHS_BACK = 12
LARGE_FACILITY = 0.15
"""The days of a facility with this part of the pounds are judged on their own too."""
NO_FACILITY: Row = {"quiet_facility": "", "facility_missing_weeks": 0.0, "facility_when": ""}
NO_FACILITY["facility_at_edge"] = False

_SHIPMENTS_ONLY = ["destination_type", "agency", "category", "direct"]
T = TypeVar("T")


def line_frames(run: Run, months: list[date], every_line: Collection[str]) -> dict[str, pd.DataFrame]:
    """For each suite of lines, the lines that could fail it: all, for the suites named in `every_line`."""
    db = run.db
    facilities = open_facilities(db, months)
    lines = db.frame(
        sql_file("checks/lines"),
        months=months,
        window=_window(run, months),
        exceptional=sorted(exceptional_months(db)),
        start=run.settings.start_month,
        open=[[row["facility"] for row in facilities[month]] for month in months],
        every_line=[KIND_OF[suite] for suite in every_line if suite in KIND_OF],
    )
    frames = {}
    for suite, kind in KIND_OF.items():
        unused = {"shipments": [], "transfers": _SHIPMENTS_ONLY}.get(kind, [*_SHIPMENTS_ONLY, "destination"])
        names = {"shipments": {"destination": "county"}, "transfers": {"facility": "origin"}}.get(kind, {})
        frames[suite] = lines[lines["kind"] == kind].drop(columns=["kind", *unused]).rename(columns=names)
    return frames


def export_frame(run: Run, months: list[date]) -> pd.DataFrame:
    """One row per month and kind of export."""
    db, window = run.db, _window(run, months)
    odd = exceptional_months(db)
    totals = {
        (row["month"], row["kind"]): row
        for row in db.rows(sql_file("checks/totals"), window=window, exceptional=sorted(odd))
    }
    days, counties = _days(db, window), _counties(db, window, months, odd)
    facilities = open_facilities(db, [add_months(month, 1) for month in months])
    rows = []
    for row in db.rows(sql_file("export_summary"), months=months):
        month, kind = row["month"], row["kind"]
        row = {"pounds": 0.0, "direct_lbs": 0.0, "earlier_months": 0} | row | totals.get((month, kind), {})
        row |= _day_facts(days[kind, None], month, odd) | NO_FACILITY | NONE_ABSENT | CREDIBLE
        row["exceptional"] = month in odd
        if kind == "shipments":
            staying = [each["facility"] for each in facilities[add_months(month, 1)]]
            row |= counties[month] | _quietest_facility(days, month, staying, odd)
        rows.append(row)
    ratios = ["usual_lbs", "times_usual", "times_highest", "times_low", "times_last", "least_direct_share"]
    frame = pd.DataFrame(rows, columns=list(dict.fromkeys([*(rows[0] if rows else ["month"]), *ratios])))
    return frame.astype({"month": "datetime64[s]"} | dict.fromkeys(ratios, float))


def _window(run: Run, months: list[date]) -> list[date]:
    """The months, and those that they are compared with. A skipped month is no guide."""
    first, last = add_months(months[0], -MONTHS_BACK), months[-1]
    rows = run.db.rows("FROM work.calendar WHERE month BETWEEN $first AND $last", first=first, last=last)
    return sorted(row["month"] for row in rows if row["decision"] != "skip")


def _before(series: dict[date, T], month: date, exceptional: Collection[date]) -> list[T]:
    """The values that set what is usual in a month, oldest first."""
    first = add_months(month, -MONTHS_BACK)
    return [value for key, value in series.items() if first <= key < month and key not in exceptional]


Days = dict[tuple[str, str | None], dict[date, MonthDays]]
"""By kind and facility, where None stands for all of them; then by month, oldest first."""


def _days(db: Database, window: list[date]) -> Days:
    pounds: dict[tuple[str, str | None, date], dict[date, float]] = defaultdict(lambda: defaultdict(float))
    files: dict[tuple[str, str | None, date], dict[str, list[date]]] = defaultdict(lambda: defaultdict(list))
    for month, kind, facility, file, day, lbs in db.execute(
        sql_file("checks/days"), window=window
    ).fetchall():
        for key in ((kind, None, month), (kind, facility, month)):
            pounds[key][day] += lbs
            files[key][file].append(day)
    days: Days = defaultdict(dict)
    for (kind, facility, month), by_day in pounds.items():
        spans = [(min(held), max(held)) for held in files[kind, facility, month].values()]
        days[kind, facility][month] = MonthDays(month, dict(by_day), spans)
    return days


def _day_facts(series: dict[date, MonthDays], month: date, odd: Collection[date]) -> Row:
    return missing_days(series[month], _before(series, month, odd)) if month in series else NOTHING_MISSING


def _quietest_facility(days: Days, month: date, staying: list[str], odd: Collection[date]) -> Row:
    """The facts of the large facility that lacks the most days. `staying` are those open in the next month.

    Where facilities export separately, one's missing week hides among the others' lines.
    """
    everything = sum(earlier.total for earlier in _before(days["shipments", None], month, odd))
    # One that closes, or whose work a new one takes over, has a reason to stop.
    opens = any(
        kind == "shipments" and next(iter(series), None) == month for (kind, _), series in days.items()
    )
    found = [NO_FACILITY]
    for (kind, facility), series in days.items():
        earlier = _before(series, month, odd)
        share = sum(each.total for each in earlier) / (everything or 1)
        if kind == "shipments" and facility and len(earlier) > 1 and share >= LARGE_FACILITY:
            facts = _day_facts(series, month, odd)
            values = (
                facility,
                facts["missing_weeks"],
                facts["missing_weeks_when"],
                facts["missing_week_at_edge"] and facility in staying and not opens,
            )
            found.append(dict(zip(NO_FACILITY, values, strict=True)))
    return max(found, key=lambda row: (row["facility_at_edge"], row["facility_missing_weeks"]))


def _counties(db: Database, window: list[date], months: list[date], odd: Collection[date]) -> dict[date, Row]:
    """Each month's facts about the counties that it lacks, or that got more than can be true."""
    served: dict[date, dict[str, Row]] = defaultdict(dict)
    for row in db.rows(sql_file("checks/counties"), window=window):
        served[row["month"]][row["county"]] = row
    files = "SELECT source_file, min(first_month), max(last_month) FROM source_files WHERE kind = 'shipments'"
    reach = {
        file: (first, last) for file, first, last in db.execute(f"{files} GROUP BY ALL").fetchall() if last
    }
    needs, facts = by_month(db.rows(sql_file("checks/need"), months=months)), {}
    for month in months:
        now, earlier = served.get(month, {}), _before(served, month, odd)
        need = {row["county"]: row["people"] for row in needs[month]}
        facts[month] = absent_counties(month, now, earlier, need, reach)
        facts[month] |= CREDIBLE if month in odd else incredible_service(needs[month], now, earlier)
    return facts
