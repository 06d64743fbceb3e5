"""When a sensor tries the same work again: at once if it was cut off, and else after ever longer waits.

Dagster's own runs are the only memory. Each is tagged with the state that it was to bring about.
"""

import time
from datetime import UTC, datetime

import dagster as dg

from dagster_project.assets.internals import delete_run, end_as_failed
from dagster_project.warehouse.checksums import fingerprint

STATE_TAG = "fairshare/state"
ATTEMPT_TAG = "fairshare/attempt"
CUT_OFF_TAG = "fairshare/cut_off"
LAUNCHER_TAG = "fairshare/launched_by"
RETRY_TAG = "fairshare/retry"
_REQUESTED_TAG = "fairshare/requested_at"

RETRY_EVERY_SECONDS = 3600
"""The first wait. Each is twice the one before."""
LONGEST_WAIT_SECONDS = 24 * 3600
QUICK_RETRIES = 3
"""Work that kills its process, as by filling the memory, must not be restarted for ever."""
RETRIES_KEPT = 3
_FARTHEST_WEST_SECONDS = 12 * 3600

Status = dg.DagsterRunStatus
LAUNCHED = [Status.NOT_STARTED, Status.STARTING, Status.STARTED, Status.CANCELING]


def next_attempt(
    instance: dg.DagsterInstance | None, job: str, state: str, *, again_after_success: bool = True
) -> tuple[str, dict[str, str]] | dg.SkipReason:
    """The run key and tags of the next try at a state, or why it has to wait."""
    last = _last_try(instance, job, state) if instance else None
    attempt = 1
    if instance and last:
        run = last.dagster_run
        attempt = 1 if run.is_success else int(run.tags.get(ATTEMPT_TAG, 1)) + 1
        if run.is_success and not again_after_success:
            return dg.SkipReason("Nothing is new.")
        wait = _wait_after(run, attempt)
        due = (last.end_time or last_heard(instance, last)) + wait
        if wait and time.time() < due:
            when = f"{datetime.fromtimestamp(due, UTC):%Y-%m-%d %H:%M} UTC"
            return dg.SkipReason(f"Run {run.run_id[:8]} left work undone. The next try is at {when}.")
    tags = {STATE_TAG: state, ATTEMPT_TAG: str(attempt)} | ({RETRY_TAG: "true"} if attempt > 1 else {})
    tags[_REQUESTED_TAG] = datetime.now(UTC).isoformat(timespec="seconds")
    return fingerprint(job, state, last and last.dagster_run.run_id), tags


def last_heard(instance: dg.DagsterInstance, record: dg.RunRecord) -> float:
    """When a run last showed a sign of life, in seconds since 1970.

    The record's own timestamps will not do: PostgreSQL keeps them in its zone, and Dagster reads them as UTC.
    """
    run = record.dagster_run
    for event in instance.get_records_for_run(run.run_id, limit=1, ascending=False).records:
        return event.timestamp
    if requested := run.tags.get(_REQUESTED_TAG):
        return datetime.fromisoformat(requested).timestamp()
    return record.update_timestamp.timestamp() + _FARTHEST_WEST_SECONDS


def keeps_dying(instance: dg.DagsterInstance, job: str, state: str) -> bool:
    """Whether the quick retries at a state are used up, and the last died before it could send an alert."""
    last = _last_try(instance, job, state)
    return bool(
        last and _died(last.dagster_run) and int(last.dagster_run.tags.get(ATTEMPT_TAG, 1)) > QUICK_RETRIES
    )


def _last_try(instance: dg.DagsterInstance, job: str, state: str) -> dg.RunRecord | None:
    runs = dg.RunsFilter(job_name=job, tags={STATE_TAG: state})
    return next(iter(instance.get_run_records(runs, limit=1)), None)


def _died(run: dg.DagsterRun) -> bool:
    return run.is_failure and run.tags.get("dagster/failure_reason") != "STEP_FAILURE"


def _wait_after(run: dg.DagsterRun, attempt: int) -> float:
    if run.tags.get(CUT_OFF_TAG) == "stopped" or (_died(run) and attempt <= 1 + QUICK_RETRIES):
        return 0
    return min(RETRY_EVERY_SECONDS * 2 ** max(attempt - 2, 0), LONGEST_WAIT_SECONDS)


def cut_off(instance: dg.DagsterInstance, run: dg.DagsterRun, cause: str) -> None:
    """End a run whose process is gone: "stopped" along with its launcher, or "killed" by itself."""
    end_as_failed(instance, run, "It was cut off. The next run finishes its work.", {CUT_OFF_TAG: cause})


def prune_retries(instance: dg.DagsterInstance, run: dg.DagsterRun) -> None:
    """Delete a job's older failed retries. This run records again any month that only they had recorded."""
    if STATE_TAG in run.tags:
        retries = dg.RunsFilter(job_name=run.job_name, statuses=[Status.FAILURE], tags={RETRY_TAG: "true"})
        for old in instance.get_run_records(retries)[RETRIES_KEPT:]:
            delete_run(instance, old.dagster_run.run_id)
