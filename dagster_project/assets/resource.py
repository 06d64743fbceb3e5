"""The data folder as a Dagster resource."""

import gc
from collections.abc import Iterator

import dagster as dg

from dagster_project.folder import Folder
from dagster_project.orchestration.locking import locked
from dagster_project.orchestration.session import open_run
from dagster_project.run import Run

RESOURCE = "fairshare"


def folder_resource(folder: Folder) -> dg.ResourceDefinition:
    @dg.resource(description=f"The data folder {folder.root}, locked and with its working database open.")
    def opened(context: dg.InitResourceContext) -> Iterator[Run]:
        gc.set_threshold(100_000)  # reading a large export makes millions of short-lived lists
        say = (context.log or dg.get_dagster_logger()).info
        with locked(folder, say), open_run(folder, say) as run:
            yield run

    return opened
