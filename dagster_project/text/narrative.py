"""A month in three sentences, the same in the report, the terminal and messages."""

from datetime import date

from dagster_project.text.changes import (
    NO_NEARER,
    NOTABLE_MOVE,
    SHARES,
    drift_details,
    drift_title,
    what_changed,
)
from dagster_project.text.verdict import GISTS, circumstances, finding
from dagster_project.text.wording import CRITERIA, NADIR_COLUMNS, dollars, month_name, percent, pounds
from dagster_project.warehouse.database import Database, Row

__all__ = [
    "GISTS",
    "NOTABLE_MOVE",
    "NO_NEARER",
    "SHARES",
    "drift_details",
    "drift_title",
    "idle_criteria",
    "what_changed",
    "what_it_says",
    "what_was_done",
]


def what_was_done(now: Row) -> str:
    """`now` is a row of monthly_history, here and below."""
    went = f"you shipped {pounds(now['shipped_lbs'])} to counties"
    if not now.get("shipments_only"):
        available = f"{pounds(now['supply_lbs'])} available"
        available += " beyond working stock" if now.get("working_lbs") else ""
        available += ", steady stock included," if now.get("leftovers") == "steady_stock" else ""
        went = f"{percent(now['shipped_share'])} of the {available} reached counties"
    if direct := now.get("direct_lbs"):
        went += f", and they got {pounds(direct)} of direct food"
    return (
        f"In {month_name(now['month'])}, {went}; {percent(now['inequity_share'])} of "
        f"{'the total' if direct else 'that'} went to counties beyond their fair share, and transport cost "
        f"an estimated {dollars(now['cost_usd'])}."
    )


def what_it_says(db: Database, now: Row) -> str:
    """The finding, with the figures that it rests on."""
    return str(finding(now, circumstances(db, now)))


def idle_criteria(db: Database, month: date) -> list[str]:
    """Those with a nadir of 0, whose weights mean nothing."""
    nadirs = db.one("nadirs", month=month)
    return [name for name in CRITERIA if nadirs[NADIR_COLUMNS[name]] == 0]
