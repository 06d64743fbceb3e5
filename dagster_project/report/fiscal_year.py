"""The fiscal year so far, beside the same months a year before and against the goal."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from dagster_project.months import add_months
from dagster_project.warehouse.database import Row

Months = Mapping[date, Mapping[str, Row]]
"""Rows of the view fiscal_months, by month and county."""


class Progress(NamedTuple):
    """A county's year, or the whole food bank's. Meals are per person in need, other programs' included."""

    county: str
    lbs: float
    mpin: float
    lbs_before: float | None
    mpin_before: float | None
    """These two are None unless each of the same months of the year before is on record."""
    on_course_mpin: float
    """The whole year's, if its other months are like the mean of the last 12."""


class YearSoFar(NamedTuple):
    year: int
    months: list[date]
    whole: Progress
    counties: list[Progress]
    """The one on course for the fewest meals comes first."""
    goal: float | None

    @property
    def missing(self) -> list[Progress]:
        """The counties that are on course to miss the goal, judged to the figure that is printed."""
        return [row for row in self.counties if self.goal and round(row.on_course_mpin, 1) < self.goal]


def by_month_and_county(rows: Iterable[Row]) -> Months:
    """Rows of fiscal_months, oldest first. The county "" is the whole food bank."""
    months: dict[date, dict[str, Row]] = defaultdict(dict)
    for row in rows:
        months[row["month"]][row["county"]] = row
    for counties in months.values():
        members = list(counties.values())
        people = sum(row["people_in_need"] for row in members)
        counties[""] = {
            "fiscal_year": members[0]["fiscal_year"],
            "received_lbs": sum(row["received_lbs"] for row in members),
            "mpin": sum(row["mpin"] * row["people_in_need"] for row in members) / people,
        }
    return dict(months)


def year_so_far(months: Months, last: date, goal: float | None) -> YearSoFar:
    """The fiscal year of the month `last`, up to that month."""
    year = months[last][""]["fiscal_year"]
    latest = [month for month in months if month <= last][-12:]
    so_far = [month for month in latest if months[month][""]["fiscal_year"] == year]
    a_year_before = {month: add_months(month, -12) for month in so_far}

    def progress(county: str) -> Progress:
        served = [month for month in so_far if county in months[month]]
        before = [months.get(a_year_before[month], {}).get(county, {}) for month in served]
        pace = [months[month][county]["mpin"] for month in latest if county in months[month]]
        lbs, mpin = (
            sum(months[month][county][name] for month in served) for name in ("received_lbs", "mpin")
        )
        lbs_before, mpin_before = (
            sum(row[name] for row in before) if all(before) else None for name in ("received_lbs", "mpin")
        )
        on_course = mpin + (12 - len(served)) * sum(pace) / len(pace)
        return Progress(county, lbs, mpin, lbs_before, mpin_before, on_course)

    counties = sorted(map(progress, filter(None, months[last])), key=lambda row: row.on_course_mpin)
    return YearSoFar(year, so_far, progress(""), counties, goal)
