"""Runs FAIRSHARE_DIR with Dagster's multiprocess executor, and prints how many processes it took.

It needs a process of its own, since a fork server keeps the environment that it was started with.
"""

import multiprocessing
import os
from pathlib import Path

import dagster as dg
from sqlmodel import Field, SQLModel


class AnotherLibrarysTable(SQLModel, table=True):
    """It shares the process, and even a name, as in a deployment that runs other code too."""

    __tablename__ = "inventory"
    id: int = Field(primary_key=True)


def job():
    from dagster_project.definitions import build_definitions

    start = {"spawn": {}}
    if "forkserver" in multiprocessing.get_all_start_methods():  # so that the libraries are imported once
        modules = [
            "tests.process_a_step",
            "dagster_project.definitions",
            "dagster_project.intake.suites.warm",
        ]
        start = {"forkserver": {"preload_modules": modules}}
    executor = dg.multiprocess_executor.configured({"max_concurrent": 2, "start_method": start})
    return build_definitions(os.environ["FAIRSHARE_DIR"], executor).resolve_job_def("monthly_run")


def main():
    from dagster_project.assets.graph import CATCH_UP
    from dagster_project.folder import Folder
    from dagster_project.orchestration.launch import log_level, open_instance

    with open_instance(Folder(Path(os.environ["FAIRSHARE_DIR"])), "serve") as instance:
        tags = CATCH_UP | {"dagster/partition": "2023-01"}
        result = dg.execute_job(dg.reconstructable(job), instance, log_level("ERROR"), tags=tags)
    assert result.success
    print(len({event.pid for event in result.get_step_success_events()}))
