"""All that a run of months is balanced from, read once."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cached_property

from dagster_project.months import add_months
from dagster_project.warehouse.database import Database, Row, sql_file
from dagster_project.warehouse.stock import stored_balances

_NO_LINES: Row = {"has_donations": False, "shipping_days": 0, "destinations": []}


def by_month(rows: Iterable[Row]) -> dict[date, list[Row]]:
    """The rows of each month. A month without any has an empty list."""
    months = defaultdict(list)
    for row in rows:
        months[row["month"]].append(row)
    return months


def open_facilities(db: Database, months: list[date]) -> dict[date, list[Row]]:
    """The `facility` and `role` of those that are open in each month."""
    query = "SELECT month, facility, role FROM unnest($months::DATE[]) AS m(month), facilities_in(month)"
    return by_month(db.rows(f"{query} ORDER BY ALL", months=months))


class Records:
    """The stored rows that bear on these months, whose `monthly_flows` are already there."""

    def __init__(self, db: Database, months: list[date]) -> None:
        self._db, self._first = db, months[0]
        self.balances = stored_balances(db)
        """The months balanced so far. The step adds each new one."""
        since = max(self.balances, default=self._first)
        flows = "FROM monthly_flows WHERE month >= $since OR flow LIKE 'direct%' ORDER BY ALL"
        self.flows = by_month(db.rows(flows, since=since))
        self.open = open_facilities(db, months)
        self.counts = db.rows(sql_file("inventory/counts"))
        self.counties = set(db.values("SELECT county FROM counties"))
        lines = db.rows(sql_file("inventory/lines"), first=add_months(self._first, -1), last=months[-1])
        self.lines = defaultdict(_NO_LINES.copy, {row["month"]: row for row in lines})

    def previous(self, month: date) -> date | None:
        """The month analysed before this one."""
        return max((earlier for earlier in self.balances if earlier < month), default=None)

    def carried_from(self, month: date) -> date | None:
        """The last earlier month that has a closing stock, which a month of shipments alone has not."""
        kept = (earlier for earlier, rows in self.balances.items() if not rows[0]["shipments_only"])
        return max((earlier for earlier in kept if earlier < month), default=None)

    def direct_lbs(self, month: date) -> float:
        """All of the month's direct food."""
        return sum(row["pounds"] for row in self.flows[month] if row["flow"].startswith("direct"))

    @cached_property
    def _since(self) -> date:
        """The first day on which a move can bear on an opening stock of these months."""
        return self.carried_from(self._first) or date.min

    @cached_property
    def direct_donations(self) -> dict[date, list[Row]]:
        """By month, the `pounds` that each `facility` booked on each `date` for food that it never held."""
        if not any(
            self.direct_lbs(month) and self.lines[month]["has_donations"] for month in list(self.flows)
        ):
            return by_month([])
        return by_month(self._db.rows(sql_file("inventory/direct_donations"), first=self._since))

    @cached_property
    def moves(self) -> dict[str, list[tuple[date, float]]]:
        """By facility, what its stock gained on each day. Only a count in mid-month needs them."""
        moves = defaultdict(list)
        for row in self._db.rows(sql_file("inventory/moves"), first=self._since):
            moves[row["facility"]].append((row["date"], row["pounds"]))
        for rows in list(self.direct_donations.values()):
            for row in rows:
                moves[row["facility"]].append((row["date"], -row["pounds"]))
        return moves
