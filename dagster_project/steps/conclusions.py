"""Once no step has a month left to do: each month's state, and what was restated."""

from dagster_project.months import utc_now
from dagster_project.steps import MONTHLY
from dagster_project.steps.progress import pending
from dagster_project.warehouse.database import Database, sql_file


def conclude(db: Database) -> bool:
    """Store each month's state and any restatements. Returns False, and stores nothing, while results are
    missing: half a history must reach neither an alert nor a reader."""
    if pending(db, *MONTHLY):
        return False
    with db.transaction():
        db.delete("month_status")
        db.execute(f"INSERT INTO month_status BY NAME\n{sql_file('month_status')}")
        db.execute(f"CREATE OR REPLACE TEMP TABLE figures AS\n{sql_file('headline_figures')}")
        db.execute(sql_file("restatements"), now=utc_now())
        db.delete("work.conclusions")
        db.execute("INSERT INTO work.conclusions BY NAME SELECT month, figure, value FROM figures")
    return True
