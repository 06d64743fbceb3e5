"""A bank whose runs stop once each month has its verdict, for tests of which lines and months count."""

from datetime import date

import duckdb

from dagster_project.intake.ingest import ingest
from dagster_project.locking import locked
from dagster_project.months import add_months
from dagster_project.session import open_run
from dagster_project.steps.inventory import inventory
from dagster_project.steps.progress import advance, want
from dagster_project.steps.validation import validation
from dagster_project.warehouse.database import sql_file
from tests.banks import START, Bank

JAN, FEB, MAR = (add_months(START, index) for index in range(3))


class Judged(Bank):
    """It solves and publishes nothing, and its queries read the working database."""

    def steps(self):
        with locked(self.folder, print), open_run(self.folder, print) as run:
            ingest(run)
            want(run.db)
            for step in (validation, inventory):
                advance(run, step)
            run.db.rewrite("month_status", run.db.rows(sql_file("month_status")))
        return run

    def rows(self, query):
        with duckdb.connect(self.folder.working, read_only=True) as db:
            return db.execute(query).fetchall()


def shipped(bank):
    """The pounds of each complete month."""
    complete = "SELECT month FROM month_status WHERE status = 'complete'"
    return bank.values(
        f"SELECT sum(shipped_lbs) FROM inventory WHERE month IN ({complete}) GROUP BY month ORDER BY month"
    )


def ash(month, pounds):
    return (month, "Main", "Ash", pounds)


def january(days, county="Ash"):
    return [(date(2023, 1, day), "Main", county, 10) for day in days]
