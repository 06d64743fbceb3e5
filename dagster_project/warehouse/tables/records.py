"""What happened when. These tables cannot be worked out again, so a rebuild carries them over."""

from datetime import date, datetime

from dagster_project.warehouse.alert_kinds import KINDS
from dagster_project.warehouse.tables.columns import Monthly, Table, column


class FormatVersion(Table, table=True):
    """One row: the version of this database's format."""

    __tablename__ = "format_version"
    version: int = column("A fairshare that knows only lower versions refuses the file.", key=True)


class Alerts(Table, table=True):
    """One row per alert. It is also the outbox."""

    __tablename__ = "alerts"
    alert_id: str = column("Stands in every message that carries the alert.", key=True)
    month: date = column("The month that it is about.")
    kind: str = column(f"One of {', '.join(KINDS)}.")
    title: str = column("The alert in one line.")
    message: str = column("The alert in full.")
    topic: str = column("What the alert is about. A topic has at most one open alert.")
    conclusion: str = column("What it concluded, as JSON, to tell whether a restatement changes that.")
    muted: bool = column("True if it is not sent, since an upgrade, a note or a rebuild brought it up.")
    created_at: datetime = column("When it was raised, in UTC.")
    delivered_at: datetime | None = column("When it had reached every destination, in UTC.")
    closed_at: datetime | None = column("When the problem ended or the conclusion was withdrawn, in UTC.")
    since: date | None = column("The first month of the change that it tells of.")
    title_now: str | None = column("For a finding that was sent: its title as the tables now stand.")
    message_now: str | None = column("For a finding that was sent: its message as the tables now stand.")


class AlertDeliveries(Table, table=True):
    """One row per alert and destination that it was tried on."""

    __tablename__ = "alert_deliveries"
    alert_id: str = column("The alert.", key=True)
    destination: str = column("A short hash of the URL or mail recipient. URLs are never stored.", key=True)
    attempts: int = column("How often it was tried.")
    delivered_at: datetime | None = column("When it succeeded, in UTC.")
    error: str | None = column("Why the last try failed.")


class Restatements(Monthly, table=True):
    """One row per figure of a complete month that later inputs or settings changed."""

    __tablename__ = "restatements"
    restated_at: datetime = column("When, in UTC.", key=True)
    figure: str = column("The figure's name in the view monthly_history.", key=True)
    value_before: float | None = column("Its earlier value; empty if the month had been withdrawn.")
    value_after: float | None = column("Its new value; empty if the month is no longer complete.")
