"""Reads the table `notes`."""

from datetime import date

from dagster_project.months import add_months
from dagster_project.warehouse.database import Database, Row


def notes_between(db: Database, first: date, last: date) -> list[Row]:
    """The notes that cover any month from `first` to `last`, oldest first."""
    return db.rows(
        "FROM notes WHERE month <= $last AND coalesce(to_month, month) >= $first ORDER BY month, source_line",
        first=first,
        last=last,
    )


def exceptional_months(db: Database) -> set[date]:
    """The months that a note marks as exceptional."""
    months = set()
    for note in db.rows("FROM notes WHERE exceptional"):
        month = note["month"]
        while month <= (note["to_month"] or note["month"]):
            months.add(month)
            month = add_months(month, 1)
    return months
