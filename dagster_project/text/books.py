"""Books that do not balance, in words: what shows it, and what would settle it."""

from collections.abc import Mapping
from datetime import date

from dagster_project.text.wording import month_name, rough_pounds
from dagster_project.warehouse.database import Database
from solvers.books import books_of_totals, judge_books

CODES = {"short": "unbalanced_books", "direct": "direct_food_in_donations"}
"""The warning that is raised in the first month of each fault."""
_MEANWHILE = "So the stock is not known, and only recorded waste counts as left over."
_SETTLE = "To settle it, add the missing receipts, such as purchases or government food, and a stock count."


def short_books(first: date, last: date, came_in: float, went_out: float) -> str:
    """The finding and its remedy, for months whose receipts fall short of what went out."""
    when = f"in {month_name(last)}" if first == last else f"from {month_name(first)} to {month_name(last)}"
    excess = rough_pounds(went_out - came_in)
    return (
        f"The books do not balance: {when}, {excess} more went out than is recorded as coming in. "
        f"{_MEANWHILE} {_SETTLE}"
    )


def short_facilities(names: str, unrecorded: float) -> str:
    """The finding and its remedy, for a month in which some facilities sent out more than they had."""
    return (
        f"The books do not balance: {rough_pounds(unrecorded)} more left {names} than is recorded as having "
        f"been there. {_MEANWHILE} To settle it, add the missing receipts or transfers, and a stock count."
    )


def direct_twice(surplus: float, direct: float) -> str:
    """The finding and its remedy, for receipts that exceed the outflow by about the direct food."""
    return (
        f"The donations seem to include the direct food: they exceed what left the facilities by "
        f"{rough_pounds(surplus)}, and the direct food comes to {rough_pounds(direct)}. {_MEANWHILE} "
        'To settle it, drop those lines, as with skip = { "Category" = ["Retail*"] } under '
        "[exports.donations]. If the food really is in stock, add a stock count."
    )


def books_note(
    came_in: Mapping[date, float], went_out: Mapping[date, float], opening: float | None = None
) -> str | None:
    """What `init` says of each month's pounds in and out, or None if they balance. `opening` is the count."""
    months = sorted(came_in.keys() & went_out.keys())
    flows = [(came_in[month], went_out[month]) for month in months]
    all_in, all_out = sum(flow[0] for flow in flows), sum(flow[1] for flow in flows)
    first = next((judged for judged in judge_books(books_of_totals(flows, opening)) if judged.fault), None)
    if all_out > all_in and first and not first.held_to_balance:
        return short_books(months[0], months[-1], all_in, all_out)
    return None


def unbalanced_text(db: Database, month: date) -> str:
    """Why an unbalanced month's stock is not known, and what would settle it."""
    told = db.rows(
        "FROM data_warnings WHERE code IN $codes AND month <= $month ORDER BY month DESC",
        codes=list(CODES.values()),
        month=month,
    )[0]
    (totals,) = db.rows(
        "SELECT sum(donated_lbs) AS came_in, sum(shipped_lbs + waste_lbs + outside_lbs) AS went_out "
        "FROM inventory WHERE month BETWEEN $first AND $month AND unbalanced",
        first=told["month"],
        month=month,
    )
    is_plain = told["code"] == CODES["short"] and totals["went_out"] > 1.05 * totals["came_in"]
    return short_books(told["month"], month, **totals) if is_plain else str(told["message"])
