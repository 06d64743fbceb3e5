"""Runs the job in this process, and records it where `fairshare serve` shows it."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import click
import dagster as dg
import sqlalchemy as sa

from dagster_project.assets.internals import connections_kept_open
from dagster_project.assets.partitions import CATCH_UP, month_due
from dagster_project.assets.resource import RESOURCE, DataFolder
from dagster_project.assets.retries import LAUNCHED, LAUNCHER_TAG, cut_off
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder, write_whole
from dagster_project.run import Run
from dagster_project.scheduling.automation import JOB, log_level
from dagster_project.warehouse.checksums import fingerprint


def dagster_home(folder: Folder) -> Path:
    """Where Dagster keeps its records. It puts their path in a URL unescaped, where %20 is misread.

    The records of a folder with such a path, which are only a log, go with the user's application data.
    """
    path = folder.dagster_home.as_posix()
    if sa.make_url(f"sqlite:///{path}").database == path:
        return folder.dagster_home
    return Path(click.get_app_dir("fairshare", roaming=False)) / fingerprint(path)[:16] / "dagster"


@contextmanager
def open_instance(
    folder: Folder, launched_by: Literal["run", "serve"], settings: str = "dagster.yaml"
) -> Iterator[dg.DagsterInstance]:
    """Dagster's own records, with telemetry off. Only one of each launcher works in a folder at a time, so
    any of its runs that are still going were cut off."""
    home = dagster_home(folder)
    if not home.exists():
        _create_home(home, Path(__file__).with_name(settings))
    with dg.DagsterInstance.from_config(str(home)) as instance:
        for record in instance.get_run_records(dg.RunsFilter(statuses=LAUNCHED)):
            if record.dagster_run.tags.get(LAUNCHER_TAG, "serve") == launched_by:
                cut_off(instance, record.dagster_run, "stopped")
        yield instance


def _create_home(home: Path, settings: Path) -> None:
    """Make Dagster's folder aside and then rename it, so that a kill cannot leave half of its tables."""
    draft = home.with_name("dagster-draft")
    shutil.rmtree(draft, ignore_errors=True)
    write_whole(draft / "dagster.yaml", settings.read_bytes())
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
            resources={RESOURCE: DataFolder.around(run)},
            raise_on_error=False,
        )
    if run.finished or run.failure:
        return
    faults = [event.job_failure_data.error for event in result.all_events if event.is_job_failure]
    if faults and faults[0] and "Interrupt" not in (faults[0].cls_name or ""):
        raise FairshareError(
            f"Dagster could not carry out the run: {faults[0].message.strip()}\nCheck that the disk has "
            f"room. If so, delete {dagster_home(run.folder)}, which is only Dagster's log."
        )
    raise FairshareError("The run was interrupted. Run it again: it goes on from where it stopped.")
