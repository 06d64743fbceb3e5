"""Assets, checks, job, schedule and sensor for the data folder that FAIRSHARE_DIR names."""

import os
from datetime import date
from pathlib import Path

import dagster as dg

from dagster_project.assets.automation import JOB, inbox_sensor, monthly_schedule
from dagster_project.assets.graph import build_assets
from dagster_project.assets.resource import RESOURCE, folder_resource
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.months import add_months
from dagster_project.settings import Settings, load_settings


def build_definitions(data_folder: Path | str) -> dg.Definitions:
    folder = Folder(Path(data_folder).expanduser().resolve())
    last_month = add_months(date.today(), -1)
    try:
        settings = load_settings(folder)
    except (FairshareError, OSError):  # still load, so that a run can say what is wrong
        settings = Settings(start_month=last_month)
    months = dg.MonthlyPartitionsDefinition(
        f"{min(settings.start_month, last_month):%Y-%m}",
        fmt="%Y-%m",
        timezone=settings.timezone,
        end_offset=1,
    )
    assets = build_assets(months)
    return dg.Definitions(
        assets=assets,
        jobs=[dg.define_asset_job(JOB, assets, executor_def=dg.in_process_executor)],
        schedules=[monthly_schedule(folder, settings, months)],
        sensors=[inbox_sensor(folder, months)],
        resources={RESOURCE: folder_resource(folder)},
        executor=dg.in_process_executor,
    )


defs = build_definitions(os.environ.get("FAIRSHARE_DIR", "."))
