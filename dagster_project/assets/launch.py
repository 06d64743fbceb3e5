"""Runs the job in this process, and records it where `fairshare serve` shows it."""

import shutil
from pathlib import Path

import dagster as dg

from dagster_project.assets.automation import JOB, month_due
from dagster_project.assets.graph import CATCH_UP
from dagster_project.assets.resource import RESOURCE
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.run import Run

FROM_COMMAND = {"fairshare/command": "run"}
QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def dagster_home(folder: Folder) -> Path:
    """Made on first use, with telemetry off."""
    folder.dagster_home.mkdir(parents=True, exist_ok=True)
    config = folder.dagster_home / "dagster.yaml"
    if not config.exists() or not config.stat().st_size:
        shutil.copyfile(Path(__file__).with_name("dagster.yaml"), config)
    return folder.dagster_home


def launch(definitions: dg.Definitions, run: Run) -> None:
    """Catch up on every month. A step's failure is left in `run.failure`."""
    job = definitions.resolve_job_def(JOB)
    assert isinstance(job.partitions_def, dg.MonthlyPartitionsDefinition)
    with dg.DagsterInstance.from_config(str(dagster_home(run.folder))) as instance:
        unfinished = [dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.NOT_STARTED]
        for killed in instance.get_runs(dg.RunsFilter(statuses=unfinished, tags=FROM_COMMAND)):
            instance.report_run_failed(killed, "It was cut off. The next run finished its work.")
        result = job.execute_in_process(
            run_config=QUIET,
            instance=instance,
            partition_key=month_due(run.folder, job.partitions_def),
            tags=CATCH_UP | FROM_COMMAND,
            resources={RESOURCE: run},
            raise_on_error=False,
        )
    if not result.success and not run.failure:
        raise FairshareError("The run was interrupted. Run it again: it goes on from where it stopped.")
