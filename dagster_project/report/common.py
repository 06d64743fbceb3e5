"""What the pages of one history have in common, read once for all of them."""

from collections import defaultdict
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from dagster_project.report.alerts import Shown, shown_alerts
from dagster_project.report.breakdowns import MOST_AGENCIES
from dagster_project.report.fiscal_year import Months, by_month_and_county
from dagster_project.text.shortfalls import SHORT_SHARE
from dagster_project.warehouse.database import Database, Row, sql_file


class Common:
    """`goal` is the setting [target] mpin, and `network` the folder that may hold the user's outlines."""

    def __init__(self, db: Database, goal: float | None = None, network: Path | None = None) -> None:
        self.db, self.goal, self.network = db, goal, network
        db.execute(sql_file("report/gather"))
        self.settings: Row = next(iter(db.select("model_settings")), {"name": ""})
        self.counties = _ByMonth(db, sql_file("report/counties"), last=date.max, short_share=SHORT_SHARE)
        self.facilities = _ByMonth(db, sql_file("report/facilities"))
        self.agencies = _ByMonth(db, sql_file("report/agencies"), most=MOST_AGENCIES)
        self.kinds = _ByMonth(db, sql_file("report/kinds_of_food"))
        self.plans, self.savings, self.nadirs, self.warnings, self.checks = (
            _ByMonth(db, f"FROM {table} WHERE month >= $first ORDER BY ALL")
            for table in (
                "plan_comparisons",
                "routing_savings",
                "nadirs",
                "data_warnings",
                "validation_results",
            )
        )

    @cached_property
    def stored_alerts(self) -> list[Shown]:
        return shown_alerts(self.db)

    @cached_property
    def notes(self) -> list[Row]:
        return self.db.rows("FROM notes ORDER BY month, source_line")

    @cached_property
    def fiscal_months(self) -> Months:
        return by_month_and_county(self.db.rows("FROM fiscal_months ORDER BY month, county"))

    @cached_property
    def alerts(self) -> dict[date, str]:
        """The title of the alert of each month that raised one."""
        return {alert.month: alert.title for alert in reversed(self.stored_alerts)}


class _ByMonth:
    """A query's rows by month. Pages are drawn in order, so the first month asked for fetches the rest."""

    def __init__(self, db: Database, query: str, **parameters: Any) -> None:
        self.db, self.query, self.parameters = db, query, parameters
        self.first = date.max
        self.rows: dict[date, list[Row]] = {}

    def __getitem__(self, month: date) -> list[Row]:
        if month < self.first:
            self.first, self.rows = month, defaultdict(list)
            for row in self.db.rows(self.query, first=month, **self.parameters):
                self.rows[row["month"]].append(row)
        return self.rows[month]
