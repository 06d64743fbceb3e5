"""The monthly schedule and the inbox sensor."""

import time
from collections.abc import Iterator
from contextlib import suppress

import dagster as dg

from dagster_project.assets.graph import CATCH_UP
from dagster_project.assets.partitions import month_due
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.orchestration.freshness import fingerprint, input_files, inputs_state, is_up_to_date
from dagster_project.orchestration.locking import is_locked
from dagster_project.settings import Settings, load_settings

JOB = "monthly_run"
LOOK_EVERY_SECONDS = 10
RETRY_EVERY_SECONDS = 3600


def monthly_schedule(
    folder: Folder, settings: Settings, months: dg.MonthlyPartitionsDefinition
) -> dg.ScheduleDefinition:
    @dg.schedule(
        job_name=JOB,
        cron_schedule=f"0 {settings.schedule.hour} {settings.schedule.day} * *",
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def monthly() -> dg.RunRequest:
        """Runs once a month, whether or not anything has arrived."""
        return dg.RunRequest(partition_key=month_due(folder, months), tags=CATCH_UP)

    return monthly


def inbox_sensor(folder: Folder, months: dg.MonthlyPartitionsDefinition) -> dg.SensorDefinition:
    @dg.sensor(
        job_name=JOB,
        minimum_interval_seconds=LOOK_EVERY_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def inbox() -> Iterator[dg.RunRequest | dg.SkipReason]:
        """Runs when an export, the network or the settings change, and when a month ends or turns late. What
        failed is tried again each hour."""
        if reason := _reason_to_wait(folder):
            yield dg.SkipReason(reason)
            return
        ledger = (
            folder.ledger.read_bytes() if folder.ledger.exists() else b""
        )  # it lists every file's checksum
        key = fingerprint(inputs_state(folder), ledger, time.time() // RETRY_EVERY_SECONDS)
        yield dg.RunRequest(run_key=key, partition_key=month_due(folder, months), tags=CATCH_UP)

    return inbox


def _reason_to_wait(folder: Folder) -> str | None:
    if not folder.settings.exists():
        return f"{folder.root} is no data folder. Set FAIRSHARE_DIR."
    if is_locked(folder):
        return "A run is at work."
    with suppress(FairshareError, OSError):  # a run reports these, with an alert
        settings = load_settings(folder)
        if is_up_to_date(folder, settings):
            return "Nothing is new."
        # Exports split by county arrive one by one, and half of them would look like a change of priorities.
        changes = [max(s.st_mtime, s.st_ctime) for s in (path.stat() for path in input_files(folder))]
        if any(0 <= time.time() - changed < settings.schedule.quiet_seconds for changed in changes):
            return "Files are still arriving."
    return None
