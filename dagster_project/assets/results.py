"""Which months have each asset's result, with the figures to show. The database alone decides."""

import json
from datetime import date

from dagster_project.report.pages import page_name
from dagster_project.run import Run
from dagster_project.steps import MONTHLY
from dagster_project.steps.progress import Figures
from dagster_project.warehouse.database import Database, sql_file
from dagster_project.warehouse.tables import declared

ROWS = "dagster/partition_row_count"

LINE_TABLES = ("donations", "shipments", "transfers", "stock_counts", "rejected_rows", "export_conflicts")
DATED_TABLES = ("facilities", "counties", "lanes")
TIMELESS_TABLES = ("distances", "model_settings", "stated_weights")
INPUT_TABLES = ("source_files", *LINE_TABLES, *DATED_TABLES, *TIMELESS_TABLES)
"""What the asset `exports` writes."""

STEPS = {step.name: step for step in MONTHLY}
TABLES = {table.name: table for table in declared(published_only=True)}
TABLES["validation"] = TABLES["validation_results"]
"""Each asset's table. `exports`, `published_history` and `reports` have none."""


def results_of(run: Run, asset: str) -> Figures:
    db = run.db
    if asset in STEPS:
        return _of_step(db, asset)
    if asset == "exports":
        lines = _by_month(db, "SELECT month, count(*) AS lines FROM export_lines GROUP BY month")
        return {month: lines.get(month, {"lines": 0}) for month in _months_with_lines(db)}
    if asset in INPUT_TABLES:
        return _by_month(db, _input_rows(asset))
    states = _by_month(db, "FROM month_status WHERE status <> 'waiting'")
    complete = [month for month, state in states.items() if state["status"] == "complete"]
    if asset == "published_history":
        return {month: states[month] for month in complete}
    if asset == "reports":
        pages = {month: run.folder.reports / page_name(month) for month in complete}
        return {month: {"page": str(page)} for month, page in pages.items() if page.exists()}
    rows = _by_month(
        db, _counting("alerts" if asset == "alerts" else "alerts JOIN alert_deliveries USING (alert_id)")
    )
    return {month: {ROWS: 0} for month in states} | rows


def _of_step(db: Database, step: str) -> Figures:
    """A step that found nothing to list has a result too. A month that waits has no verdict yet."""
    rows = _by_month(db, _counting(TABLES[step].name)) if step in TABLES else {}
    done = db.execute(sql_file("step_results"), step=step).fetchall()
    return {month: json.loads(figures or "{}") | rows.get(month, {ROWS: 0}) for month, figures in done}


def _input_rows(table: str) -> str:
    if table in LINE_TABLES:
        has_pounds = "pounds" in TABLES[table].columns
        return _counting(table, "round(sum(pounds), 2) AS pounds" if has_pounds else "")
    months = "(SELECT month FROM work.loaded_months) AS months"
    if table == "source_files":
        return _counting(f"{months} JOIN source_files ON month BETWEEN first_month AND last_month")
    return _counting(f"{months}, {table}_in(months.month)" if table in DATED_TABLES else f"{months}, {table}")


def _counting(rows: str, more: str = "") -> str:
    return f'SELECT month, count(*) AS "{ROWS}", {more} FROM {rows} GROUP BY month'


def _months_with_lines(db: Database) -> list[date]:
    return db.values("SELECT month FROM work.loaded_months")


def _by_month(db: Database, query: str) -> Figures:
    return {row.pop("month"): row for row in db.rows(query)}
