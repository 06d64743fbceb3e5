"""Tells of a failed run once, however often it fails the same way."""

from contextlib import suppress
from dataclasses import asdict
from datetime import date
from pathlib import Path

import duckdb

from dagster_project.alerts.causes import Alert
from dagster_project.alerts.delivery import deliver, message_of
from dagster_project.alerts.destinations import destinations
from dagster_project.alerts.outbox import put
from dagster_project.errors import FairshareError, UsageError
from dagster_project.folder import Folder
from dagster_project.months import utc_now
from dagster_project.warehouse.database import Database
from dagster_project.warehouse.opening import open_working
from dagster_project.warehouse.publishing import publish_outbox

STORAGE_FAULTS = (duckdb.Error, OSError, FairshareError)
WITHOUT_OUTBOX = "without-outbox"


def report_failure(folder: Folder, error: FairshareError) -> None:
    """The caller holds the lock and has closed the working database."""
    if isinstance(error, UsageError) and not destinations(folder):
        return
    message = f"{error}\n\nThe history as last published is whole. The next run tries again."
    topic = f"failure {type(error.__cause__ or error).__name__}"
    alert = Alert(topic, date.today().replace(day=1), "run_failure", "The fairshare run failed", message)
    try:
        with open_working(folder) as db:
            if not _marker(folder, WITHOUT_OUTBOX).exists():
                put(db, alert)
            for label, problem in deliver(db, folder).items():
                if not problem:
                    _mark(folder, label)
            with suppress(*STORAGE_FAULTS):
                publish_outbox(db, folder)
    except STORAGE_FAULTS:
        _send_without_outbox(folder, alert)


def close_failures(db: Database, folder: Folder) -> int:
    """A run got through, so the next failure is news."""
    for marker in folder.private.glob(_marker(folder, "*").name):
        marker.unlink()
    closing = "UPDATE alerts SET closed_at = $now WHERE kind = 'run_failure' AND closed_at IS NULL"
    return db.values(closing, now=utc_now())[0]


def _marker(folder: Folder, label: str) -> Path:
    """An empty file, which even a full disk takes. It says that a destination knows of the failure."""
    return folder.private / f"failure-sent-{label}"


def _mark(folder: Folder, label: str) -> None:
    with suppress(OSError):
        _marker(folder, label).touch()


def _send_without_outbox(folder: Folder, alert: Alert) -> None:
    """For when the database is what failed."""
    message = message_of("fairshare", folder, [asdict(alert) | {"alert_id": f"{alert.month:%Y%m}-storage"}])
    for target in destinations(folder):
        if not _marker(folder, target.label).exists() and target.send(*message) is None:
            _mark(folder, target.label)
            _mark(folder, WITHOUT_OUTBOX)
