"""What the pages of one history have in common, read once for all of them."""

from collections import defaultdict
from datetime import date
from functools import cached_property
from typing import Any

from dagster_project.report.breakdowns import MOST_AGENCIES
from dagster_project.text.changes import drift_headline
from dagster_project.text.county_drops import drop_title
from dagster_project.text.county_news import county_news
from dagster_project.text.shortfalls import SHORT_SHARE
from dagster_project.warehouse.database import Database, Row, sql_file


class Common:
    def __init__(self, db: Database) -> None:
        self.db = db
        db.execute(sql_file("report/gather"))
        self.settings: Row = next(iter(db.select("model_settings")), {"name": ""})
        self.counties = _ByMonth(db, sql_file("report/counties"), last=date.max, short_share=SHORT_SHARE)
        self.facilities = _ByMonth(db, sql_file("report/facilities"))
        self.agencies = _ByMonth(db, sql_file("report/agencies"), most=MOST_AGENCIES)
        self.kinds = _ByMonth(db, sql_file("report/kinds_of_food"))
        self.plans, self.savings, self.drops, self.warnings, self.checks = (
            _ByMonth(db, f"FROM {table} WHERE month >= $first ORDER BY ALL")
            for table in (
                "plan_comparisons",
                "routing_savings",
                "county_changes",
                "data_warnings",
                "validation_results",
            )
        )

    @cached_property
    def alerts(self) -> dict[date, str]:
        """A clause for each month that raised an alert."""
        drifts = self.db.rows("FROM monthly_history WHERE drift IS NOT NULL")
        titles = {month: drop_title(drops) for month, drops in county_news(self.db).items()}
        return titles | {row["month"]: drift_headline(self.db, row) for row in drifts}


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
