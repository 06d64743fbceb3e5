"""Tells of a failed run once, however often it fails the same way."""

import re
import traceback
from contextlib import suppress
from dataclasses import asdict
from datetime import date
from pathlib import Path

import duckdb

from dagster_project.alerts.causes import Alert
from dagster_project.alerts.delivery import deliver, message_of
from dagster_project.alerts.destinations import UNANSWERED, destinations
from dagster_project.alerts.last_resort import TITLE, note_told, told_today
from dagster_project.alerts.outbox import put
from dagster_project.errors import FairshareError, UsageError
from dagster_project.folder import Folder
from dagster_project.months import utc_now
from dagster_project.warehouse.database import Database
from dagster_project.warehouse.opening import open_working
from dagster_project.warehouse.publishing import publish_outbox

STORAGE_FAULTS = (duckdb.Error, OSError, FairshareError)
WITHOUT_OUTBOX = "without-outbox"
LONGEST_MESSAGE = 600
LOG_BYTES = 500_000


def report_failure(folder: Folder, error: FairshareError) -> None:
    """Log a failure and send its alert. The caller holds the lock and has closed the working database."""
    logged = _log(folder, error)
    if isinstance(error, UsageError) and not destinations(folder):
        return
    message = f"{_in_short(error)}\n\nThe history as last published is whole. The next run tries again."
    message += f" The details are in {folder.failure_log}." if logged else ""
    message += " `fairshare status` shows how things stand."
    topic = f"failure {type(error.__cause__ or error).__name__}"
    alert = Alert(topic, date.today().replace(day=1), "run_failure", TITLE, message)
    try:
        with open_working(folder) as db:
            if not _is_marked(folder, WITHOUT_OUTBOX):
                put(db, alert)
            for label, problem in deliver(db, folder).items():
                if not problem:
                    _mark(folder, label)
            with suppress(*STORAGE_FAULTS):
                publish_outbox(db, folder)
    except STORAGE_FAULTS:
        _send_without_outbox(folder, alert, error)
    error.told = True


def _log(folder: Folder, error: FairshareError) -> bool:
    """Add the whole error to the folder's log, for whoever mends it. Returns whether that worked."""
    entry = f"== {utc_now():%Y-%m-%d %H:%M:%S} UTC\n{''.join(traceback.format_exception(error))}\n"
    if isinstance(error, UsageError):  # its cause may quote a setting, and so a password
        entry = f"{entry.splitlines()[0]}\n{error}\n\n"
    with suppress(OSError):
        earlier = folder.failure_log.read_bytes() if folder.failure_log.exists() else b""
        folder.failure_log.write_bytes((earlier + entry.encode(errors="replace"))[-LOG_BYTES:])
        return True
    return False


def _in_short(error: FairshareError) -> str:
    """The start of the message, which says what failed, and its last sentences, which give the remedy."""
    text = str(error)
    traced = re.search(r"Traceback \(most recent|Stack Trace:|File \\?\"", text)
    if len(text) <= LONGEST_MESSAGE and not traced:
        return text
    start = text[: min(LONGEST_MESSAGE // 2, traced.start() if traced else len(text))]
    last_line = text.splitlines()[-1][-LONGEST_MESSAGE // 3 :]
    return f"{start.rstrip()} [...] {last_line.partition('. ')[2]}".rstrip()


def close_failures(db: Database, folder: Folder) -> int:
    """After a run that got through, make the next failure news again. Returns how many alerts it closed."""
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


def _is_marked(folder: Folder, label: str) -> bool:
    with suppress(OSError):
        return _marker(folder, label).exists()
    return False


def _send_without_outbox(folder: Folder, alert: Alert, error: FairshareError) -> None:
    """Send a failure's alert when the database is what failed: once, or daily if no marker can be kept."""
    rows = [asdict(alert) | {"alert_id": f"{alert.month:%Y%m}-storage"}]
    for target in destinations(folder):
        if _is_marked(folder, target.label) or told_today(folder, target.label, error):
            continue
        if target.send(*message_of("fairshare", folder, rows, target.style.fits)) in (None, UNANSWERED):
            _mark(folder, target.label)
            _mark(folder, WITHOUT_OUTBOX)
            if not _is_marked(folder, target.label):
                note_told(folder, target.label, error)
