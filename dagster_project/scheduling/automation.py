"""A bank's job, its monthly schedule, and the inbox sensor."""

import time
from contextlib import suppress
from typing import Any

import dagster as dg

from dagster_project.alerts.last_resort import failures_told, tell
from dagster_project.assets.partitions import CATCH_UP, dagster_name, month_due
from dagster_project.assets.retries import (
    LAUNCHED,
    LAUNCHER_TAG,
    Status,
    cut_off,
    keeps_dying,
    last_heard,
    next_attempt,
)
from dagster_project.errors import FairshareError, UsageError
from dagster_project.folder import Folder
from dagster_project.freshness import calendar_state, input_files, inputs_state, is_up_to_date
from dagster_project.locking import PATIENCE_SECONDS, is_locked, killed_runs
from dagster_project.settings import Settings, load_settings, read_text
from dagster_project.warehouse.checksums import fingerprint

JOB = "monthly_run"
BANK_TAG = "fairshare/bank"
LOOK_EVERY_SECONDS = 10
AT_WORK = "A run is at work."
_TELL_EVERY_SECONDS = 3600
"""How often a sensor tries a destination that fails. Every tick would get a mail account locked."""


def named(name: str, bank: str | None) -> str:
    """The name of a job or schedule, with its bank's in a portfolio."""
    return f"{name}_{dagster_name(bank)}" if bank else name


def log_level(level: str) -> dict[str, Any]:
    """A run's configuration with this level for the console. Dagster's UI shows every event."""
    return {"loggers": {"console": {"config": {"log_level": level}}}}


def monthly_job(
    assets: list[dg.AssetsDefinition], executor: dg.ExecutorDefinition, bank: str | None = None
) -> Any:
    """The job that runs all of one bank's assets."""
    tags = {BANK_TAG: dagster_name(bank)} if bank else {}
    return dg.define_asset_job(
        named(JOB, bank), assets, config=log_level("INFO"), tags=tags, executor_def=executor
    )


def monthly_schedule(
    folder: Folder, settings: Settings, months: dg.MonthlyPartitionsDefinition, bank: str | None = None
) -> dg.ScheduleDefinition:
    """The schedule that starts a bank's job on the day and hour of its settings."""

    @dg.schedule(
        name=named("monthly", bank),
        job_name=named(JOB, bank),
        cron_schedule=f"0 {settings.schedule.hour} {settings.schedule.day} * *",
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def monthly() -> dg.RunRequest:
        """Runs once a month, whether or not anything has arrived."""
        return dg.RunRequest(partition_key=month_due(folder, months), tags=CATCH_UP)

    return monthly


def inbox_sensor(folder: Folder, months: dg.MonthlyPartitionsDefinition) -> dg.SensorDefinition:
    """The sensor that starts a data folder's job whenever it has work."""

    @dg.sensor(
        job_name=JOB,
        minimum_interval_seconds=LOOK_EVERY_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def inbox(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Runs when an export, the network or the settings change, and when a month ends or turns late. What
        was cut off is resumed at once. What failed is tried again after an hour, and then ever less often."""
        instance = instance_of(context)
        try:
            return run_if_due(instance, folder, months, JOB, unfinished_runs(instance))
        except UsageError:
            return dg.SkipReason(f"{folder.root} is no data folder. Set FAIRSHARE_DIR.")

    return inbox


def instance_of(context: dg.SensorEvaluationContext) -> dg.DagsterInstance | None:
    """Dagster's records, or None for a sensor that is called by itself, outside a deployment."""
    try:
        return context.instance
    except dg.DagsterInvariantViolationError:
        return None


def unfinished_runs(instance: dg.DagsterInstance | None) -> list[dg.RunRecord]:
    """The runs that are queued or going, less those of `fairshare run`, for which the lock speaks."""
    records = instance.get_run_records(dg.RunsFilter(statuses=[Status.QUEUED, *LAUNCHED])) if instance else []
    return [record for record in records if LAUNCHER_TAG not in record.dagster_run.tags]


def run_if_due(
    instance: dg.DagsterInstance | None,
    folder: Folder,
    months: dg.MonthlyPartitionsDefinition,
    job: str,
    unfinished: list[dg.RunRecord],
) -> dg.RunRequest | dg.SkipReason:
    """A request to run a bank, or why there is none. A folder that cannot be read raises, and alerts."""
    with failures_told(folder, pause=_TELL_EVERY_SECONDS):
        read_text(folder)
        if instance and _still_going(instance, folder, job, unfinished):
            return dg.SkipReason(AT_WORK)
        if reason := _reason_to_wait(folder):
            return dg.SkipReason(reason)
        state = _state(folder)
    attempt = next_attempt(instance, job, state)
    if isinstance(attempt, dg.SkipReason):
        if instance and keeps_dying(instance, job, state):
            dying = "The run's process keeps dying. Check the machine's memory, and try `fairshare run`."
            tell(folder, FairshareError(dying), pause=_TELL_EVERY_SECONDS)
        return attempt
    key, tags = attempt
    return dg.RunRequest(key, job_name=job, partition_key=month_due(folder, months), tags=CATCH_UP | tags)


def _still_going(
    instance: dg.DagsterInstance, folder: Folder, job: str, unfinished: list[dg.RunRecord]
) -> bool:
    """Whether the job has a live run. Dead ones are ended first: Dagster does not notice a machine going."""
    killed, going = killed_runs(folder), False
    for record in unfinished:
        run = record.dagster_run
        is_ours = run.job_name == job
        is_old = run.status != Status.QUEUED and time.time() - last_heard(instance, record) > PATIENCE_SECONDS
        if run.run_id in killed or (is_ours and is_old and not is_locked(folder)):
            cut_off(instance, run, "killed")
        else:
            going |= is_ours
    return going


def _state(folder: Folder) -> str:
    """A hash of all that a run's outcome depends on. The ledger has each checksum and decision."""
    calendar = None
    with suppress(FairshareError, OSError):
        calendar = calendar_state(load_settings(folder))
    return fingerprint(
        inputs_state(folder), calendar, folder.ledger.read_bytes() if folder.ledger.exists() else b""
    )


def _reason_to_wait(folder: Folder) -> str | None:
    """Why no run is due now, or None if one is."""
    with suppress(FairshareError, OSError):  # a run reports these, with an alert
        if is_locked(folder):
            return AT_WORK
        settings = load_settings(folder)
        if is_up_to_date(folder, settings):
            return "Nothing is new."
        # Exports split by county arrive one by one, and half of them would look like a change of priorities.
        changes = [max(s.st_mtime, s.st_ctime) for s in (path.stat() for path in input_files(folder))]
        if any(0 <= time.time() - changed < settings.schedule.quiet_seconds for changed in changes):
            return "Files are still arriving."
    return None
