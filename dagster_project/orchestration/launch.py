"""Runs the job in this process, and records it where `fairshare serve` shows it."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import dagster as dg

from dagster_project.assets.graph import CATCH_UP
from dagster_project.assets.partitions import month_due
from dagster_project.assets.resource import RESOURCE
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder, write_whole
from dagster_project.orchestration.automation import JOB
from dagster_project.orchestration.event_log import connections_kept_open
from dagster_project.run import Run

LAUNCHER_TAG = "fairshare/launched_by"


def log_level(level: str) -> dict[str, Any]:
    """For the console. Dagster's UI shows every event."""
    return {"loggers": {"console": {"config": {"log_level": level}}}}


@contextmanager
def open_instance(folder: Folder, launched_by: Literal["run", "serve"]) -> Iterator[dg.DagsterInstance]:
    """Dagster's own records, with telemetry off. Only one of each launcher works in a folder at a time, so
    any of its runs that are still going were cut off."""
    if not folder.dagster_home.exists():
        _create_home(folder.dagster_home)
    with dg.DagsterInstance.from_config(str(folder.dagster_home)) as instance:
        going = [dg.DagsterRunStatus[name] for name in ("NOT_STARTED", "STARTING", "STARTED", "CANCELING")]
        for run in instance.get_runs(dg.RunsFilter(statuses=going)):
            if run.tags.get(LAUNCHER_TAG, "serve") == launched_by:
                instance.report_run_failed(run, "It was cut off. The next run finishes its work.")
        yield instance


def _create_home(home: Path) -> None:
    """Made aside and then renamed, so that a kill cannot leave Dagster half of its tables."""
    draft = home.with_name("dagster-draft")
    shutil.rmtree(draft, ignore_errors=True)
    write_whole(draft / "dagster.yaml", Path(__file__).with_name("dagster.yaml").read_bytes())
    with dg.DagsterInstance.from_config(str(draft)) as instance:
        instance.all_instigator_state()
    draft.rename(home)


def launch(definitions: dg.Definitions, run: Run) -> None:
    """Catch up on every month. A step's failure is left in `run.failure`."""
    job = definitions.resolve_job_def(JOB)
    assert isinstance(job.partitions_def, dg.MonthlyPartitionsDefinition)
    with open_instance(run.folder, launched_by="run") as instance, connections_kept_open(instance):
        result = job.execute_in_process(
            run_config=log_level("CRITICAL"),
            instance=instance,
            partition_key=month_due(run.folder, job.partitions_def),
            tags=CATCH_UP | {LAUNCHER_TAG: "run"},
            resources={RESOURCE: run},
            raise_on_error=False,
        )
    if not result.success and not run.failure:
        raise FairshareError("The run was interrupted. Run it again: it goes on from where it stopped.")
