"""What an asset's function does: the work, and then telling Dagster which months have its result."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date

import dagster as dg

from dagster_project.assets.checks import check_results
from dagster_project.assets.declaring import Events
from dagster_project.assets.internals import NO_MATERIALIZATION
from dagster_project.assets.materializations import materializations, withdrawals
from dagster_project.assets.partitions import CATCH_UP
from dagster_project.assets.resource import DataFolder
from dagster_project.assets.results import STEPS
from dagster_project.run import Run
from dagster_project.session import explained
from dagster_project.steps.progress import Step, advance, want
from dagster_project.warehouse.database import Row


def catch_up(context: dg.AssetExecutionContext, fairshare: DataFolder, step: Step) -> Events:
    """Do each month that the step can do, up to the last one asked for."""
    with working_on(context, fairshare, step.name) as run:
        done = advance(run, step)
        yield from recorded(context, run, {"months_computed": len(done)})
        yield from check_results(run.db, step.name)


@contextmanager
def working_on(context: dg.AssetExecutionContext, fairshare: DataFolder, name: str) -> Iterator[Run]:
    """The folder, open. An error inside is explained, and is alerted as the folder closes."""
    run = fairshare.open("/".join(_prefix(context)) or None)
    run.doing = name
    try:
        backfills = "dagster/backfill" in context.run.tags
        want(run.db, date.max if backfills else last_month_asked(context))
        yield run
    except Exception as error:
        run.failure = explained(error, run.doing)
        with suppress(Exception):  # the database may be what failed
            withdraw_what_is_gone(context, run)
        raise run.failure from run.failure.__cause__


def recorded(context: dg.AssetExecutionContext, run: Run, summary: Row, *keys: dg.AssetKey) -> Events:
    """The events of the step's assets, or of those given. Steps downstream go on whatever months it has."""
    asked = _months_asked(context)
    for key in keys or [context.asset_key]:
        yield from materializations(context, run, key, asked, summary)
        if key in context.selected_asset_keys:
            yield dg.MaterializeResult(asset_key=key, metadata=NO_MATERIALIZATION)


def withdraw_what_is_gone(context: dg.AssetExecutionContext, run: Run) -> None:
    """For when results have been cleared, and their own steps may not come to say so."""
    for name in STEPS:
        for event in withdrawals(context, run, sibling(context, name)):
            context.log_event(event)


def sibling(context: dg.AssetExecutionContext, name: str) -> dg.AssetKey:
    """The key of another asset of the same bank."""
    return dg.AssetKey([*_prefix(context), name])


def catches_up(context: dg.AssetExecutionContext) -> bool:
    return CATCH_UP.keys() <= context.run.tags.keys()


def last_month_asked(context: dg.AssetExecutionContext) -> date:
    return max(_months_asked(context), default=date.max)


def _months_asked(context: dg.AssetExecutionContext) -> list[date]:
    """The months of the run's partitions. A run that catches up asks for none."""
    if catches_up(context) or not (context.has_partition_key or context.has_partition_key_range):
        return []
    return [date.fromisoformat(f"{key}-01") for key in context.partition_keys]


def _prefix(context: dg.AssetExecutionContext) -> list[str]:
    return list(next(iter(context.assets_def.keys)).path[:-1])
