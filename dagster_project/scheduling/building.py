"""Assets, checks, jobs, schedules and sensors: for a data folder, or for a portfolio of them."""

from pathlib import Path

import dagster as dg

from dagster_project.assets.graph import build_assets
from dagster_project.assets.partitions import monthly_partitions, settings_or_defaults
from dagster_project.assets.portfolio import portfolio
from dagster_project.assets.resource import RESOURCE, DataFolder
from dagster_project.folder import Folder
from dagster_project.portfolio.banks import banks_in
from dagster_project.scheduling.automation import inbox_sensor, log_level, monthly_job, monthly_schedule
from dagster_project.scheduling.portfolio_sensor import PAGE_JOB, portfolio_sensor


def build_definitions(
    data_folder: Path | str, executor: dg.ExecutorDefinition = dg.in_process_executor
) -> dg.Definitions:
    """A data folder's assets, with their job, its schedule and its sensor."""
    folder = Folder(Path(data_folder).expanduser().resolve())
    settings = settings_or_defaults(folder)
    months = monthly_partitions(settings)
    assets = build_assets(months)
    return dg.Definitions(
        assets=assets,
        jobs=[monthly_job(assets, executor)],
        schedules=[monthly_schedule(folder, settings, months)],
        sensors=[inbox_sensor(folder, months)],
        resources={RESOURCE: DataFolder(path=str(folder.root))},
        executor=executor,
    )


def build_portfolio_definitions(
    root: Path | str, executor: dg.ExecutorDefinition = dg.in_process_executor
) -> dg.Definitions:
    """Every bank's assets, under its folder's name, with a job and a schedule each and one sensor for all."""
    root = Path(root).expanduser().resolve()
    banks = banks_in(root)
    settings = {bank: settings_or_defaults(folder) for bank, folder in banks.items()}
    months = {bank: monthly_partitions(settings[bank]) for bank in banks}
    assets = {bank: build_assets(months[bank], bank) for bank in banks}
    jobs = [monthly_job(assets[bank], executor, bank) for bank in banks]
    jobs.append(dg.define_asset_job(PAGE_JOB, [portfolio], config=log_level("INFO"), executor_def=executor))
    return dg.Definitions(
        assets=[portfolio, *(asset for own in assets.values() for asset in own)],
        jobs=jobs,
        schedules=[monthly_schedule(banks[bank], settings[bank], months[bank], bank) for bank in banks],
        sensors=[portfolio_sensor(root, months, jobs)],
        resources={RESOURCE: DataFolder(path=str(root))},
        executor=executor,
    )
