"""The months in which a line of a network file applies."""

from datetime import date
from typing import NamedTuple

from dagster_project.network.records import Records

ALWAYS = date(1900, 1, 1)
"""The from_month of a line that has none."""


class Period(NamedTuple):
    first: date
    last: date | None


def periods_of(records: Records) -> dict[int, Period]:
    """Each row's from_month and to_month."""
    firsts, lasts = records.months("from_month"), records.months("to_month", ending=True)
    periods = {row: Period(firsts[row] or ALWAYS, lasts[row]) for row in records.rows}
    for row, (first, last) in periods.items():
        if last and last < first:
            records.complain(row, f"to_month, {last:%Y-%m}, is before from_month, {first:%Y-%m}. Swap them.")
    return periods
