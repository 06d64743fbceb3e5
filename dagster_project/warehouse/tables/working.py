"""A run's own bookkeeping, in the schema `work`. It is not published."""

import datetime
from typing import ClassVar

from dagster_project.warehouse.tables.columns import Computed, Monthly, Table, column


class Unpublished(Table):
    __schema__: ClassVar[str | None] = "work"


class Restoring(Unpublished, table=True):
    """One row while a lost database is being worked out again."""

    __tablename__ = "restoring"
    mute: bool = column("True if the record of sent alerts was lost too.", key=True)


class Readings(Unpublished, table=True):
    """One row per archived file, as read with the current settings."""

    __tablename__ = "readings"
    reading: str = column("A hash of the file and of all that decides how it is read.", key=True)
    months: str = column("Each month's lines and span of days, as JSON.")
    notes: str = column("The reader's warnings, as JSON.")
    cut: str | None = column("The signs that the file stops short, as JSON.")


class Lines(Monthly, Unpublished, table=True):
    """One row per line of a reading, whether or not it counts."""

    __tablename__ = "lines"
    reading: str = column("The reading.", key=True)
    source_sheet: str = column("The sheet.", key=True)
    source_line: int = column("The line.", key=True)
    date: datetime.date | None = column("The day.")
    facility: str | None = column("The facility, or a transfer's origin.")
    destination: str | None = column("The county or receiving facility.")
    destination_type: str | None = column("county, outside, waste or facility.")
    pounds: float | None = column("Pounds.")
    reason: str | None = column("Why the line is rejected.")
    agency: str | None = column("The agency that received the food.")
    category: str | None = column("The kind of food.")
    direct: bool = column("True for food that was not the bank's to allocate.", otherwise="false")
    order_id: str | None = column("The order's number, which tells the parts of an export from repeats.")


class CutFiles(Monthly, Unpublished, table=True):
    """One row per month and file that stops short, where no other file goes on from it."""

    __tablename__ = "cut_files"
    kind: str = column("donations, shipments, transfers or inventory.", key=True)
    source_file: str = column("The file's name within its inbox folder.", key=True)
    why: str = column("What shows it.")
    sure: bool = column("False where only the count of rows speaks for it.")
    is_first_month: bool = column(
        "Whether the months before come from other files, and none goes on from it."
    )


class LoadedMonths(Monthly, Unpublished, table=True):
    """One row per month that has lines."""

    __tablename__ = "loaded_months"
    files: str = column("A hash of the readings that supply the month, and of how they rank.")
    content: str = column("A hash of the month's lines.")


class Calendar(Monthly, Unpublished, table=True):
    """One row per month in month_status."""

    __tablename__ = "calendar"
    inputs: str = column("A hash of everything that the month's own results depend on.")
    wanted: bool = column("Whether a run has asked for the month.")
    ended: bool = column("Whether the month is over.")
    decision: str | None = column("accept or skip.")
    still_enforced: str = column(
        "The checks that accepting the month does not override, with spaces between."
    )
    held_status: str | None = column("blocked or waiting, if some of the month's lines seem to be missing.")
    held_cause: str | None = column("A short name for the reason.")
    held_reason: str | None = column("The cause and the remedy.")
    as_reported: bool = column("Whether format 1 completed the month with these lines.", otherwise="false")
    exceptional: bool = column("Whether a note marks the month as exceptional.", otherwise="false")


class Verdicts(Computed, Unpublished, table=True):
    """One row per month validated. Only a ready month gets any further."""

    __tablename__ = "verdicts"
    status: str = column("ready, waiting, blocked or skipped.")
    cause: str = column("A short name for the reason.")
    reason: str | None = column("The cause and the remedy.")


class Progress(Computed, Unpublished, table=True):
    """One row per step finished for a month, written in the step's own transaction."""

    __tablename__ = "progress"
    step: str = column("The step.", key=True)
    figures: str | None = column("The numbers that Dagster shows for the month, as JSON.")


class MonitorStates(Computed, Unpublished, table=True):
    """One row per month: what the monitor concluded and carries forward."""

    __tablename__ = "monitor_states"
    state: str = column("The month's elicitation without its set, as JSON.")


class Conclusions(Monthly, Unpublished, table=True):
    """One row per headline figure of each month that has been complete, to find restatements by."""

    __tablename__ = "conclusions"
    figure: str = column("The figure's name.", key=True)
    value: float | None = column("Its last value.")


class Destinations(Unpublished, table=True):
    """One row per destination that any run has had. Runs by hand may lack those of the scheduled one."""

    __tablename__ = "destinations"
    destination: str = column("Its label.", key=True)
    known_since: datetime.datetime = column("It is owed every alert raised from then on, in UTC.")
