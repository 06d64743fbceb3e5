"""The one sensor of a portfolio. It launches each bank that has work, and then the portfolio's page."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import dagster as dg

from dagster_project.alerts.last_resort import tell
from dagster_project.assets.retries import last_heard, next_attempt
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.locking import PATIENCE_SECONDS
from dagster_project.portfolio.banks import failure_of, note_failure, own_alert_urls
from dagster_project.scheduling.automation import (
    JOB,
    LOOK_EVERY_SECONDS,
    instance_of,
    named,
    run_if_due,
    unfinished_runs,
)
from dagster_project.warehouse.checksums import code_checksum, fingerprint

PAGE_JOB = "portfolio_page"
BANKS_A_TICK = 20
"""Dagster gives a tick a minute. The other banks wait for the next."""


def portfolio_sensor(
    root: Path, months: Mapping[str, dg.MonthlyPartitionsDefinition], jobs: Sequence[Any]
) -> dg.SensorDefinition:
    """The sensor for the banks in `root`. `months` has each bank's partitions, by its name."""

    @dg.sensor(
        jobs=jobs, minimum_interval_seconds=LOOK_EVERY_SECONDS, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def inboxes(context: dg.SensorEvaluationContext) -> Iterator[dg.RunRequest | dg.SkipReason]:
        """Runs each bank as its inbox changes, and the page when a bank has published or failed."""
        instance = instance_of(context)
        unfinished, requests = unfinished_runs(instance), []
        for bank in months:
            try:
                with own_alert_urls(root, bank):
                    due = run_if_due(
                        instance, _folder(root, bank), months[bank], named(JOB, bank), unfinished
                    )
                requests += [due] if isinstance(due, dg.RunRequest) else []
            except (FairshareError, OSError) as error:
                with suppress(OSError):  # the other banks' readers have still to be told
                    note_failure(root, bank, str(error))
            if len(requests) == BANKS_A_TICK:
                break
        page = next_attempt(instance, PAGE_JOB, _published_state(root, months), again_after_success=False)
        if not isinstance(page, dg.SkipReason) and not (instance and _is_writing_page(instance, unfinished)):
            requests.append(dg.RunRequest(page[0], job_name=PAGE_JOB, tags=page[1]))
        yield from requests
        if not requests:
            failed = [bank for bank in months if failure_of(root, bank)]
            yield dg.SkipReason(f"Failed: {', '.join(failed)}." if failed else "No bank is due.")

    return inboxes


def _folder(root: Path, bank: str) -> Folder:
    folder = Folder((root / bank).resolve())
    if not folder.root.is_dir():
        gone = FairshareError(f"{folder.root} is gone. If it has left the portfolio, reload the definitions.")
        tell(folder, gone, pause=PATIENCE_SECONDS)
        raise gone
    return folder


def _is_writing_page(instance: dg.DagsterInstance, unfinished: list[dg.RunRecord]) -> bool:
    """Whether a run of the page is going. One that has been silent for an hour has died."""
    pages = [record for record in unfinished if record.dagster_run.job_name == PAGE_JOB]
    return any(time.time() - last_heard(instance, record) < PATIENCE_SECONDS for record in pages)


def _published_state(root: Path, banks: Iterable[str]) -> str:
    states = []
    for bank in banks:
        published = None
        with suppress(OSError):
            published = Folder(root / bank).snapshot.stat().st_mtime_ns
        states.append((bank, published, failure_of(root, bank)))
    return fingerprint(states, code_checksum())
