"""Names of the data checks that the product no longer uses."""

from datetime import date, timedelta

from dagster_project.steps.progress import warn
from dagster_project.steps.validation import Objection, verdict_on
from dagster_project.warehouse.database import Database, Row

QUIET_END = timedelta(days=7)
"""The limit of `month_end_is_covered` in expectations/exports.json."""


def judge(db: Database, month: date, step: str, objections: list[Objection]) -> Row:
    """The month's verdict. The warning that an overridden objection leaves is stored."""
    verdict, told = verdict_on(db.one("work.calendar", month=month), objections)
    for code, message in told.items():
        warn(db, month, step, code, message)
    return verdict
