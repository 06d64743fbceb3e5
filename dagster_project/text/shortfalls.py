"""Which counties are short, judged over a year because single months are noisy."""

from datetime import date

from dagster_project.text.wording import counted, listed, percent
from dagster_project.warehouse.database import Database, Row, sql_file

SHORT_SHARE = 0.9
"""A county with less of its fair share is short, as in the view underserved_counties."""
NAMED = 3


def counties_with_their_year(db: Database, month: date) -> list[Row]:
    """A month's rows of sql/report/counties.sql. The least served over the last 12 months come first."""
    return db.rows(sql_file("report/counties"), first=month, last=month, short_share=SHORT_SHARE)


def is_short(share: float) -> bool:
    """Whether a share of the fair share is short. It is judged as printed, so that word and figure agree."""
    return round(share, 2) < SHORT_SHARE


def period(months: int) -> str:
    """Such as "over the last 12 months"."""
    return "this month" if months == 1 else f"over the last {months} months"


def shortest(counties: list[Row], still: bool = False) -> str:
    """A sentence that names the least served counties, or "" if none is short.

    `still` leaves out those that have had their share lately.
    """
    short = [row for row in counties if is_short(row["year_share"])]
    short = (
        [row for row in short if is_short(row["share"]) and is_short(row["recent_share"])] if still else short
    )
    if not short:
        return ""
    when = period(max(row["months"] for row in counties)).capitalize()
    first, *others = short[:NAMED]
    shares = [f"{first['county']} got {percent(first['year_share'])} of its fair share"]
    shares += [f"{row['county']} {percent(row['year_share'])}" for row in others]
    more = len(short) - NAMED
    verb = "are still" if still and more > 1 else "got"
    rest = f"; {counted(more, 'other')} {verb} under {percent(SHORT_SHARE)}" if more > 0 else ""
    return f"{when}, {listed(shares)}{rest}."
