"""People's notes, as the pages show them. `notes` are rows of that table, oldest first."""

from collections.abc import Container, Iterable
from datetime import date

from dagster_project.report.figures import span
from dagster_project.warehouse.database import Row


def notes_on(
    notes: Iterable[Row], first: date, last: date, counties: Container[str | None] | None = None
) -> list[Row]:
    """The notes that cover a month from `first` to `last`. In `counties`, None is the whole bank."""
    return [
        note
        for note in notes
        if note["month"] <= last
        and (note["to_month"] or note["month"]) >= first
        and (counties is None or note["county"] in counties)
    ]


def _months(note: Row) -> str:
    """Such as "Sep 2025 to Oct 2025"."""
    return span(f"{note['month']:%b %Y}", f"{note['to_month'] or note['month']:%b %Y}")


def note_text(note: Row) -> str:
    """A note with its months and county: "Jan 2026, Lenoir: The main pantry closed"."""
    about = ", ".join(filter(None, [_months(note), note["county"]]))
    return f"{about}: {note['note']}"
