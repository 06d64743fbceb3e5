"""A month's stock in the whole network, and how much of it is allowed as working stock."""

from datetime import date
from typing import NamedTuple

from dagster_project.warehouse.database import Database, sql_file
from solvers.stock import Balance, Setting, allowance_days, daily_lbs, days_of_stock


class Stock(NamedTuple):
    """What is not known, or does not apply, is None."""

    waste_lbs: float
    working_lbs: float = 0.0
    closing_lbs: float | None = None
    closing_days: float | None = None
    allowance_days: float | None = None
    allowance_lbs: float | None = None
    days: tuple[float, ...] = ()
    """Days of stock, from the opening count to this month's close."""


def stock_in(db: Database, month: date, setting: Setting) -> Stock:
    """For a month that has some supply. `setting` is `working_stock_days`."""
    rows = db.rows(sql_file("inventory_stock"), month=month)
    now = rows[-1]
    if now["shipments_only"]:
        return Stock(now["waste_lbs"])
    months = [
        Balance(
            row["shipped_lbs"],
            row["opening_lbs"],
            None if row["shipments_only"] else row["closing_lbs"],
            row["first_count"],
        )
        for row in rows
    ]
    daily, days, allowed = daily_lbs(months), days_of_stock(months), allowance_days(months, setting)
    return Stock(
        now["waste_lbs"],
        now["working_lbs"],
        now["closing_lbs"],
        closing_days=now["closing_lbs"] / daily if daily else None,
        allowance_days=allowed,
        allowance_lbs=None if allowed is None else allowed * daily,
        days=tuple(days),
    )
