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
    """Every file of the user's that a run reads."""
    directories = (folder.network, folder.root / "expectations", folder.inbox)
    optional = [path for path in (folder.notes, folder.control_totals) if path.exists()]
    return [
        folder.settings,
        *optional,
        *(path for directory in directories for path in visible_files(directory)),
    ]


def inputs_state(folder: Folder) -> str:
    """A hash that changes with any input file, with the alert URLs and with the code."""
    return fingerprint(_states(input_files(folder)), os.environ.get("FAIRSHARE_ALERT_URLS"), code_checksum())


def calendar_state(settings: Settings) -> str:
    """A text that changes when a month ends, and again when its exports become late."""
    day = today(settings.timezone)
    return f"{day:%Y-%m} {day.day > settings.alerts.late_after_day}"


def note_up_to_date(folder: Folder, inputs: str, calendar: str) -> None:
    """Record a finished run. `inputs` and `calendar` date from before it, so a later change is seen."""
    write_whole(folder.last_run, fingerprint(inputs, calendar, _outputs_state(folder)).encode())


def is_up_to_date(folder: Folder, settings: Settings) -> bool:
    """Whether inputs, calendar and outputs are as the last finished run left them."""
    try:
        now = fingerprint(inputs_state(folder), calendar_state(settings), _outputs_state(folder))
        return folder.last_run.read_bytes() == now.encode()
    except OSError:  # a run says what cannot be read
        return False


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
