"""Tells, without opening a database or an export, whether a run could change anything."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from dagster_project.folder import Folder, visible_files, wal_of, write_whole
from dagster_project.months import today
from dagster_project.settings import Settings
from dagster_project.warehouse.checksums import code_checksum, fingerprint


def input_files(folder: Folder) -> list[Path]:
    directories = (folder.network, folder.root / "expectations", folder.inbox)
    return [folder.settings, *(path for directory in directories for path in visible_files(directory))]


def inputs_state(folder: Folder) -> str:
    return fingerprint(_states(input_files(folder)), os.environ.get("FAIRSHARE_ALERT_URLS"), code_checksum())


def calendar_state(settings: Settings) -> str:
    """The date matters when a month ends, and when its exports become late."""
    day = today(settings.timezone)
    return f"{day:%Y-%m} {day.day > settings.alerts.late_after_day}"


def note_up_to_date(folder: Folder, inputs: str, calendar: str) -> None:
    """`inputs` and `calendar` date from before the run, so that a change during it is not overlooked."""
    write_whole(folder.last_run, fingerprint(inputs, calendar, _outputs_state(folder)).encode())


def is_up_to_date(folder: Folder, settings: Settings) -> bool:
    try:
        noted = folder.last_run.read_bytes()
    except OSError:
        return False
    return (
        noted == fingerprint(inputs_state(folder), calendar_state(settings), _outputs_state(folder)).encode()
    )


def _outputs_state(folder: Folder) -> list[Any]:
    databases = [folder.working, folder.snapshot, folder.published, wal_of(folder.published)]
    return _states([folder.ledger, *databases, *visible_files(folder.reports)])


def _states(paths: Iterable[Path]) -> list[Any]:
    states = []
    for path in paths:
        try:
            status = path.stat()
        except OSError:
            continue
        states.append((path, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return states
