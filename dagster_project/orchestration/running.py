"""Runs a data folder from Python, as `fairshare run` does."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from dagster_project.alerts.last_resort import failures_told
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder, visible_files
from dagster_project.freshness import is_up_to_date
from dagster_project.intake.ahead import read_ahead
from dagster_project.late_imports import seldom_used_deferred
from dagster_project.locking import locked
from dagster_project.settings import load_settings
from dagster_project.workers import Workers, usable_cores

if TYPE_CHECKING:
    from dagster_project.run import Draw

LARGE_INBOX_BYTES = 20_000_000


@dataclass(frozen=True)
class Outcome:
    """How a run ended. Each month's own state is in the table month_status."""

    ran: bool
    """False if nothing was new."""
    troubles: tuple[str, ...] = ()
    """What went wrong without stopping the run, such as an alert that could not be delivered."""


def run_folder(
    path: Path | str,
    say: Callable[[str], None] = lambda _text: None,
    *,
    rebuild: bool = False,
    cores: int | None = None,
    draw: Draw | None = None,
) -> Outcome:
    """Read what is new, advance every ready month, alert and publish.

    `say` is given each line of progress, and `draw` the counts for a bar. `rebuild` works everything out
    again from the archived exports. `cores` limits the processes. A run that fails raises FairshareError,
    once it has sent its alert. If another run is at work in the folder, this one waits for it.
    """
    folder = Folder(Path(path).expanduser().resolve())
    with failures_told(folder), locked(folder, say):
        if rebuild:
            from dagster_project.warehouse.opening import discard_working

            discard_working(folder)
        elif _nothing_is_new(folder):
            say("Nothing is new.")
            return Outcome(ran=False)
        with closing(Workers(cores or usable_cores())) as workers:
            if "great_expectations" not in sys.modules and not _has_large_inbox(folder):
                # One new month is solved here, so its checks need not wait for a worker's solvers.
                solvers = ["dagster_project.steps"] if rebuild or not folder.snapshot.exists() else []
                workers.start_for_calls("dagster_project.intake.suites.warm", *solvers)
            return _run_job(folder, say, workers, draw)


def _nothing_is_new(folder: Folder) -> bool:
    try:
        return is_up_to_date(folder, load_settings(folder))
    except (FairshareError, OSError):
        return False  # the job reports it, with an alert


def _has_large_inbox(folder: Folder) -> bool:
    """Whether the inbox's lines would cost more to copy to a worker than the worker saves."""
    with suppress(OSError):
        return sum(path.stat().st_size for path in visible_files(folder.inbox)) > LARGE_INBOX_BYTES
    return False


def _run_job(folder: Folder, say: Callable[[str], None], workers: Workers, draw: Draw | None) -> Outcome:
    """Run Dagster's job. It is imported here, since a run with nothing new must not pay those seconds."""
    ahead = read_ahead(folder, workers)
    from dagster_project.session import open_run

    with open_run(folder, say, workers=workers) as run:
        run.draw, run.read_ahead = draw, ahead
        say(f"Reading {folder.inbox}")
        with seldom_used_deferred():
            from dagster_project.orchestration.launch import launch
            from dagster_project.scheduling.building import build_definitions

        launch(build_definitions(folder.root), run)
    if run.failure:
        raise run.failure
    return Outcome(ran=True, troubles=tuple(dict.fromkeys(run.troubles)))
