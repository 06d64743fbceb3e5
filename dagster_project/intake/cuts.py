"""Tells whether a file stops before its export did, and which months then lack lines."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from pydantic import BaseModel

from dagster_project.exports.reader import Export
from dagster_project.intake.overlaps import FileTotals
from dagster_project.months import add_months

SHEET_LIMITS = (16_384, 32_768, 65_536, 1_048_576)
ROUND_LIMITS = (
    500,
    *(
        1000 * n
        for n in (1, 2, 3, 4, 5, 10, 15, 20, 25, 30, 32, 40, 50, 60, 64, 65, 75, 100, 150, 200, 250, 500)
    ),
    2500,
)
TITLE_ROWS = 10
"""The most rows of a full sheet that are taken to be titles and headers."""
IN_DATE_ORDER = 0.9
"""The correlation of line and date from which a file counts as sorted by date."""
WEEKEND = timedelta(days=3)


class Cut(BaseModel):
    """Why a file seems to stop short, and where."""

    why: str
    sure: bool
    """False where only the count of rows speaks for it."""
    day: date | None = None
    """In a file that is sorted by date, the day in which it stops."""
    forward: bool = True

    def concerns(self, month: date) -> bool:
        if self.day is None:
            return True
        return add_months(month, 1) > self.day if self.forward else month <= self.day

    def days_until_resumed(self, cut: FileTotals, other: FileTotals) -> timedelta | None:
        """How long after the cut another file takes over: no time if it holds that very day."""
        places = {lane.place for lane in cut.totals}
        days = {lane.date for lane in other.totals if lane.place in places}
        if self.day is None:
            several = len(places) > 1 and other.first_day <= cut.last_day and cut.first_day <= other.last_day
            return timedelta(0) if other.totals and (days or several) else None
        if len(places) > 1 and days:
            days = {lane.date for lane in other.totals}
        waits = [day - self.day if self.forward else self.day - day for day in days]
        return min((wait for wait in waits if timedelta(0) <= wait <= WEEKEND), default=None)


def cut_of(export: Export, days: pd.Series) -> Cut | None:
    """How an export stops short, or None if it seems whole. `days` is the date of each of its lines."""
    said = any(note.code == "cut_short" for note in export.notes)
    full_sheet = any(0 <= limit - export.rows <= TITLE_ROWS for limit in SHEET_LIMITS[2:])
    at_limit = any(0 <= limit - export.rows <= 1 for limit in (*ROUND_LIMITS, *SHEET_LIMITS))
    if days.empty or not (said or full_sheet or at_limit):
        return None
    why = "says that it was cut short" if said else f"stops at {export.rows:,} rows, as at a limit on rows"
    numbers = days.to_numpy().astype("datetime64[D]").astype(float)
    order = np.corrcoef(np.arange(len(numbers)), numbers)[0, 1] if np.ptp(numbers) else 0
    if abs(order) < IN_DATE_ORDER:
        grouped = any(_is_grouped(export.lines[name]) for name in ("destination", "agency", "category"))
        return Cut(why=why, sure=said or full_sheet or grouped)
    day = days.iloc[-1]
    cut = Cut(why=why, sure=True, day=day.date(), forward=order > 0)
    lines_by_day = days.value_counts()
    is_whole_day = lines_by_day[day] >= 0.9 * lines_by_day.median()
    return (
        None if not (said or full_sheet) and is_whole_day and _closes_month(cut.forward, day.date()) else cut
    )


def _is_grouped(values: pd.Series) -> bool:
    codes, distinct = pd.factorize(values)
    return len(distinct) > 1 and int(np.count_nonzero(np.diff(codes))) < 1.5 * len(distinct)


def _closes_month(forward: bool, day: date) -> bool:
    """Whether no working day of the month lies beyond this one."""
    month = day.replace(day=1)
    return not (
        np.busday_count(day + timedelta(1), add_months(month, 1)) if forward else np.busday_count(month, day)
    )
