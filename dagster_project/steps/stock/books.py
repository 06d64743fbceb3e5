"""Which months' books do not balance, and the one warning that says so."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from typing import NamedTuple

from dagster_project.steps.stock.balance import books_of
from dagster_project.steps.stock.records import Records
from dagster_project.text.books import CODES, direct_twice, short_books, short_facilities
from dagster_project.text.wording import listed
from dagster_project.warehouse.database import Database, Row
from dagster_project.warehouse.stock import never_balanced, total
from solvers.books import Books, judge_books


class Audit(NamedTuple):
    """What a month's books allow."""

    unbalanced: bool
    held_to_balance: bool
    """Whether too large a gap blocks the month."""
    told: dict[str, str]
    """The warning by its code, in the first month of a fault."""


def audit(
    db: Database, records: Records, calendar: Mapping[date, Row], exceptional: Collection[date]
) -> dict[date, Audit]:
    """Each balanced month's audit. A month of shipments alone has no books to fault."""
    books = {
        month: books_of(rows, records.direct_lbs(month), month in exceptional)
        for month, rows in records.balances.items()
        if not rows[0]["shipments_only"]
    }
    first = never_balanced(db, list(calendar.values())) if books else []
    from_start = sum(month <= first[-1]["month"] for month in books) if first else 0
    audits: dict[date, Audit] = defaultdict(lambda: Audit(False, True, {}))
    before = None
    for at, (month, judged) in enumerate(
        zip(books, judge_books(list(books.values()), from_start), strict=True)
    ):
        told = {}
        if judged.fault == "direct" != before:
            told[CODES["direct"]] = _direct_twice(list(books.values())[: at + 1])
        elif judged.fault == "short" != before:
            told[CODES["short"]] = _short(records.balances[month], first if at < from_start else [])
        audits[month], before = Audit(bool(judged.fault), judged.held_to_balance, told), judged.fault
    return audits


def _short(rows: list[Row], first: list[Row]) -> str:
    """The warning, from the `first` months' totals if those show the fault, else from this month's gap."""
    if first and total(first, "went_out") > total(first, "came_in"):
        return short_books(
            first[0]["month"], first[-1]["month"], total(first, "came_in"), total(first, "went_out")
        )
    if first:
        return short_books(
            first[-1]["month"], first[-1]["month"], first[-1]["came_in"], first[-1]["went_out"]
        )
    names = [row["facility"] for row in rows if row["unrecorded_lbs"] > 0]
    return short_facilities(listed(names), total(rows, "unrecorded_lbs"))


def _direct_twice(books: list[Books]) -> str:
    months = [month for month in books if month.direct > 0]
    return direct_twice(sum(m.came_in - m.went_out for m in months), sum(m.direct for m in months))
