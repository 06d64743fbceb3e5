"""Assets, checks, job, schedule and sensor for the data folder that FAIRSHARE_DIR names."""

import os
from pathlib import Path

import dagster as dg

from dagster_project.assets.graph import build_assets
from dagster_project.assets.partitions import monthly_partitions, settings_or_defaults
from dagster_project.assets.resource import RESOURCE, folder_resource
from dagster_project.folder import Folder
from dagster_project.orchestration.automation import JOB, inbox_sensor, monthly_schedule
from dagster_project.orchestration.launch import log_level


def build_definitions(data_folder: Path | str) -> dg.Definitions:
    folder = Folder(Path(data_folder).expanduser().resolve())
    settings = settings_or_defaults(folder)
    months = monthly_partitions(settings)
    assets = build_assets(months)
    return dg.Definitions(
        assets=assets,
        jobs=[
            dg.define_asset_job(JOB, assets, config=log_level("INFO"), executor_def=dg.in_process_executor)
        ],
        schedules=[monthly_schedule(folder, settings, months)],
        sensors=[inbox_sensor(folder, months)],
        resources={RESOURCE: folder_resource(folder)},
        executor=dg.in_process_executor,
    )


defs = build_definitions(os.environ.get("FAIRSHARE_DIR", "."))
