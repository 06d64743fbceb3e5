"""What a month did and what that shows, the same in the report, the terminal and messages.

`now` is a row of monthly_history.
"""

from datetime import date

from dagster_project.place_word import places
from dagster_project.text.findings import is_one_county, stock_is_known
from dagster_project.text.verdict import circumstances, finding
from dagster_project.text.wording import (
    CRITERIA,
    NADIR_COLUMNS,
    month_name,
    percent,
    pounds,
    rough_dollars,
    rough_pounds,
)
from dagster_project.warehouse.database import Database, Row


def what_was_done(now: Row) -> str:
    """A sentence with the month's pounds, the share of them beyond fair shares, and the cost."""
    went = f"you shipped {pounds(now['shipped_lbs'])}"
    if stock_is_known(now):
        available = f"{rough_pounds(now['supply_lbs'])} available"
        available += " beyond working stock" if now.get("working_lbs") else ""
        available += ", steady stock included" if now.get("leftovers") == "steady_stock" else ""
        went += f", {percent(now['shipped_share'])} of the {available}"
    if direct := now.get("direct_lbs"):
        went += f", besides {pounds(direct)} of direct food"
    cost = f"an estimated {rough_dollars(now['cost_usd'])}"
    if is_one_county(now):
        return f"In {month_name(now['month'])}, {went}." + f" Transport cost {cost}." * (now["cost_usd"] >= 1)
    return (
        f"In {month_name(now['month'])}, {went}; {percent(now['inequity_share'])} of "
        f"{'the total' if direct else 'it'} went to {places()} beyond their fair share, and transport cost "
        f"{cost}."
    )


def what_it_says(db: Database, now: Row) -> str:
    """The month's finding, with its miles and weights."""
    return str(finding(now, circumstances(db, now)))


def idle_criteria(db: Database, month: date) -> list[str]:
    """The criteria whose nadir in the month is 0, so that their weights mean nothing."""
    nadirs = db.one("nadirs", month=month)
    return [name for name in CRITERIA if nadirs[NADIR_COLUMNS[name]] == 0]
