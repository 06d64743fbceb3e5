"""An asset for each step. Partitions are months."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from inspect import getdoc
from typing import Any

import dagster as dg

from dagster_project.assets.checks import check_results, check_specs
from dagster_project.assets.resource import RESOURCE
from dagster_project.intake.ingest import ingest
from dagster_project.orchestration.session import explained
from dagster_project.run import Run
from dagster_project.steps import MONTHLY
from dagster_project.steps.outputs import OUTPUTS
from dagster_project.steps.progress import Figures, Step, advance, want
from dagster_project.warehouse.database import Row

CATCH_UP = {"fairshare/catch_up": "true"}
"""Tags a run that is to do every month that is due, whatever its own partition."""

Work = Callable[[Run], tuple[Row, Figures]]
"""Gives the figures of the run, and of each month that it did."""


def build_assets(months: dg.MonthlyPartitionsDefinition) -> list[dg.AssetsDefinition]:
    assets = [_asset("exports", getdoc(ingest), [], months, lambda run: (ingest(run), {}))]
    assets += [_monthly_asset(step, months) for step in MONTHLY]
    needed = {name for step in MONTHLY for name in step.after}
    after = [step.name for step in MONTHLY if step.name not in needed]
    for output in OUTPUTS:
        assets.append(_asset(output.__name__, getdoc(output), after, months, _whole(output)))
        after = [output.__name__]
    return assets


def _whole(output: Callable[[Run], Row]) -> Work:
    return lambda run: (output(run), {})


def _monthly_asset(step: Step, months: dg.MonthlyPartitionsDefinition) -> dg.AssetsDefinition:
    def work(run: Run) -> tuple[Row, Figures]:
        done = advance(run, step)
        return {"months_computed": len(done)}, done

    month_before = dg.TimeWindowPartitionMapping(start_offset=-1, end_offset=-1)
    own = [dg.AssetDep(step.name, partition_mapping=month_before)] if step.carries_over else []
    return _asset(step.name, step.description, [*(step.after or ["exports"]), *own], months, work)


def _asset(
    name: str,
    description: str | None,
    after: Sequence[Any],
    months: dg.MonthlyPartitionsDefinition,
    work: Work,
) -> dg.AssetsDefinition:
    @dg.asset(
        name=name,
        description=description,
        deps=after,
        group_name="fairshare",
        kinds={"duckdb"},
        partitions_def=months,
        backfill_policy=dg.BackfillPolicy.single_run(),
        check_specs=check_specs(name),
        required_resource_keys={RESOURCE},
    )
    def materialize(context: dg.AssetExecutionContext) -> Iterator[Any]:
        run: Run = getattr(context.resources, RESOURCE)
        asked = [date.fromisoformat(f"{key}-01") for key in context.partition_keys]
        catches_up = CATCH_UP.keys() <= context.run.tags.keys() or "dagster/backfill" in context.run.tags
        run.doing = name
        try:
            want(run.db, date.max if catches_up else max(asked))
            figures, done = work(run)
        except Exception as error:
            run.failure = explained(error, run.doing)
            raise run.failure from run.failure.__cause__
        partitions = set(months.get_partition_keys()) if done else set()
        for month, of_month in done.items():
            if month in asked:
                context.add_asset_metadata(of_month, partition_key=f"{month:%Y-%m}")
            elif f"{month:%Y-%m}" in partitions:
                context.log_event(
                    dg.AssetMaterialization(name, partition=f"{month:%Y-%m}", metadata=of_month)
                )
        yield dg.MaterializeResult(metadata=figures)
        yield from check_results(run.db, name)

    return materialize
