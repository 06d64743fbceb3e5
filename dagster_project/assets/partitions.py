"""The months and the banks, as Dagster knows them."""

import re
from contextlib import suppress
from datetime import date

import dagster as dg

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.months import add_months
from dagster_project.settings import Settings, load_settings
from dagster_project.warehouse.checksums import fingerprint
from dagster_project.warehouse.history import open_history

CATCH_UP = {"fairshare/catch_up": "true"}
"""Tags a run that is to do every month that is due, whatever its own partition."""


def dagster_name(bank: str) -> str:
    """A bank in the names of jobs and groups, which take only letters, digits and underscores."""
    plain = re.sub(r"[^A-Za-z0-9_]", "_", bank)
    return bank if plain == bank else f"{plain[:50]}_{fingerprint(bank)[:6]}"


def settings_or_defaults(folder: Folder) -> Settings:
    """The definitions load even with wrong settings, so that a run can say what is wrong."""
    try:
        return load_settings(folder)
    except (FairshareError, OSError):
        return Settings(start_month=_last_month())


def _last_month() -> date:
    return add_months(date.today(), -1)


def monthly_partitions(settings: Settings) -> dg.MonthlyPartitionsDefinition:
    """From the start to the month in progress."""
    first = min(settings.start_month, _last_month())
    return dg.MonthlyPartitionsDefinition(
        f"{first:%Y-%m}", fmt="%Y-%m", timezone=settings.timezone, end_offset=1
    )


def month_due(folder: Folder, months: dg.MonthlyPartitionsDefinition) -> str:
    """The partition that names a run which catches up: the first month that is still open."""
    # A daemon's definitions may be older than the settings that its run will load.
    current = monthly_partitions(settings_or_defaults(folder))
    keys = set(months.get_partition_keys()) & set(current.get_partition_keys())
    still_open = set()
    with suppress(FairshareError), open_history(folder) as db:
        query = "SELECT strftime(month, '%Y-%m') FROM month_status WHERE status IN ('waiting', 'blocked')"
        still_open = keys & set(db.values(query))
    return min(still_open or keys)
