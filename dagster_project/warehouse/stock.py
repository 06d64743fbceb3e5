"""A month's stock in the whole network, and how much of it is allowed as working stock."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from itertools import groupby
from math import fsum
from typing import NamedTuple

from dagster_project.warehouse.database import Database, Row, sql_file
from dagster_project.warehouse.notes import exceptional_months
from solvers.books import short_from_the_start
from solvers.stock import (
    Balance,
    Setting,
    allowance_days,
    allowed_lbs,
    days_of_stock,
    has_collapsed,
    present_daily_lbs,
)

Balances = dict[date, list[Row]]
"""The rows of the table `inventory`, by month, oldest first."""
_MONTHS_SEARCHED = 36
"""A year of donations may come after months of shipments alone."""


class Stock(NamedTuple):
    """A month's stock. What is not known, or does not apply, is None."""

    waste_lbs: float
    working_lbs: float = 0.0
    closing_lbs: float | None = None
    closing_days: float | None = None
    allowance_days: float | None = None
    allowance_lbs: float | None = None
    days: tuple[float, ...] = ()
    """Days of stock, from the opening count to this month's close."""
    unbalanced: bool = False
    collapsed: bool = False
    """Shipments collapsed, so `closing_days` and `allowance_days` are at the pace since then."""


def total(rows: Iterable[Row], *names: str) -> float:
    """These columns added up over the rows, to the six decimals that pounds have."""
    return round(fsum(row[name] for row in rows for name in names), 6) + 0.0


def stored_balances(db: Database, through: date = date.max) -> Balances:
    """The table `inventory`, up to a month."""
    rows = db.rows("FROM inventory WHERE month <= $through ORDER BY month, facility", through=through)
    return {month: list(of_month) for month, of_month in groupby(rows, lambda row: row["month"])}


def stock_in(db: Database, month: date, setting: Setting) -> Stock:
    """The stock of a month that has some supply. `setting` is `working_stock_days`."""
    balances = stored_balances(db, month)
    return stock_of(balances[month], network_balances(balances, exceptional_months(db)), setting)


def network_balances(balances: Balances, exceptional: Collection[date]) -> dict[date, Balance]:
    """The whole network's shipments and stock, in each month that had any supply."""
    months, seen, was_unbalanced = {}, set[str](), False
    for month, rows in balances.items():
        counted, unbalanced = {row["facility"] for row in rows if row["counted"]}, rows[0]["unbalanced"]
        if total(rows, "supply_lbs") > 0:
            closing = None if unbalanced or rows[0]["shipments_only"] else total(rows, "closing_lbs")
            afresh = was_unbalanced or not counted <= seen
            shipped, opening = total(rows, "shipped_lbs"), total(rows, "opening_lbs")
            months[month] = Balance(shipped, opening, closing, afresh, month in exceptional)
        seen, was_unbalanced = seen | counted, unbalanced
    return months


def stock_of(rows: Sequence[Row], network: Mapping[date, Balance], setting: Setting) -> Stock:
    """The stock of the month whose rows of `inventory` are given. `network` is `network_balances`."""
    months = [balance for month, balance in network.items() if month <= rows[0]["month"]]
    now, waste, collapsed = months[-1], total(rows, "waste_lbs"), has_collapsed(months)
    if now.closing is None:
        return Stock(waste, unbalanced=rows[0]["unbalanced"], collapsed=collapsed)
    daily = present_daily_lbs(months)
    allowed = allowed_lbs(months, setting)
    in_days = allowed / daily if collapsed and allowed and daily else allowance_days(months, setting)
    return Stock(
        waste,
        total(rows, "working_lbs"),
        now.closing,
        closing_days=now.closing / daily if daily else None,
        allowance_days=in_days,
        allowance_lbs=allowed,
        days=tuple(days_of_stock(months)),
        collapsed=collapsed,
    )


def never_balanced(db: Database, calendar: Iterable[Row]) -> list[Row]:
    """The first months, each with `came_in` and `went_out`, if they show that the books never balanced.

    `calendar` has each month's `ended` and `decision`, oldest first. A later month thus changes earlier
    months' results, so the answer is one of the first month's inputs.
    """
    months = [row["month"] for row in calendar if row["ended"] and row["decision"] != "skip"]
    rows = db.rows(sql_file("inventory/before_any_count"), months=months[:_MONTHS_SEARCHED])
    return rows[: short_from_the_start([(row["came_in"], row["went_out"]) for row in rows])]
