"""What was found about each month's data."""

from dagster_project.warehouse.tables.columns import (
    Computed,
    Monthly,
    column,
)


class MonthStatus(Monthly, table=True):
    """One row per month, from the start to the month after the latest data."""

    __tablename__ = "month_status"
    status: str = column("complete, waiting, blocked or skipped.")
    reason: str | None = column("What the month waits for or fails on, and the remedy.")


class DataWarnings(Monthly, table=True):
    """One row per warning about a month's data. A warning does not stop the month."""

    __tablename__ = "data_warnings"
    step: str = column("The step that found it.", key=True)
    code: str = column("A short name to look up in the manual.", key=True)
    message: str = column("What was found, and the remedy.", key=True)


class ValidationResults(Computed, table=True):
    """One row per month and expectation checked."""

    __tablename__ = "validation_results"
    suite: str = column("The Great Expectations suite.", key=True)
    expectation: str = column("The expectation's name in its suite.", key=True)
    passed: bool = column("Whether every row of the month met it.")
    detail: str | None = column("What failed, and the remedy.")
    description: str | None = column("What is expected, in a sentence.")
    on_failure: str | None = column("What failing does to the month: warn, wait or block.")
    observed: float | None = column("The number that failed, if it was one.")
    own: bool = column("True for an expectation of the data folder's own.", otherwise="false")
