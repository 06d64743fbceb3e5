"""The stored alerts, as the pages show them."""

from datetime import date
from typing import NamedTuple

from dagster_project.warehouse.database import Database, Row


class Shown(NamedTuple):
    month: date
    title: str
    details: dict[str, list[str]]
    """Lines under headings."""
    notes: list[Row]


def shown_alerts(db: Database) -> list[Shown]:
    """The alerts that state a finding and still stand, newest first, each with its notes."""
    notes = db.select("alert_notes")
    return [
        Shown(
            alert["month"],
            alert["title"],
            _details(alert["message"]),
            [note for note in notes if note["alert_id"] == alert["alert_id"]],
        )
        for alert in db.rows("FROM open_findings ORDER BY month DESC")
    ]


def _details(message: str) -> dict[str, list[str]]:
    """The paragraphs of a message that are a heading and a list."""
    paragraphs = (paragraph.split("\n- ") for paragraph in message.split("\n\n"))
    return {heading.removesuffix(":"): lines for heading, *lines in paragraphs if lines}
