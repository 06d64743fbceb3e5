"""Which falls of counties get an alert of their own."""

from datetime import date

from dagster_project.text.county_drops import is_left_behind, new_falls
from dagster_project.text.county_moves import county_moves
from dagster_project.warehouse.database import Database, Row


def county_news(db: Database) -> dict[date, list[Row]]:
    """Rows of county_changes, for each month that has news of counties and no drift alert to carry it."""
    history = db.select("monthly_history")
    with_falls = {row["month"] for row in db.select("county_changes")}
    return {
        row["month"]: drops
        for row in history
        if row["month"] in with_falls and not row["drift"]
        if (drops := _untold(db, new_falls(db, row["month"]), history))
    }


def _untold(db: Database, drops: list[Row], history: list[Row]) -> list[Row]:
    """The falls that no drift alert told of. It is news that one outlasted its drift.

    A county that a drift brought down to its fair share is part of that drift, and no news either.
    """
    first, last = min(row["since"] for row in drops), drops[0]["month"]
    months = [row for row in history if first <= row["month"] <= last]
    for drift in (row for row in months if row["drift"]):
        if not any(row["status"] == "resumed" and row["month"] > drift["month"] for row in months):
            told = {row["county"] for row in county_moves(db, drift).fell}
            told |= {row["county"] for row in drops if row["retreat"] and drift["turn"]}
            told |= {row["county"] for row in drops if not is_left_behind(row)}
            drops = [row for row in drops if row["since"] > drift["month"] or row["county"] not in told]
    return drops
