"""What a run hands out, in this order: nobody is sent to a report that is not there yet."""

from collections.abc import Callable
from inspect import getdoc
from typing import Any

import dagster as dg

from dagster_project.assets.checks import closing_results, closing_specs
from dagster_project.assets.declaring import Events, monthly
from dagster_project.assets.resource import DataFolder
from dagster_project.assets.working import last_month_asked, recorded, working_on
from dagster_project.run import Run
from dagster_project.steps import MONTHLY
from dagster_project.steps import outputs as steps
from dagster_project.warehouse.database import Row

GROUP = "outputs"
LAST_STEPS = [step.name for step in MONTHLY if not any(step.name in other.after for other in MONTHLY)]

Output = Callable[[Run], Row]


def _of(output: Output) -> dict[str, Any]:
    return monthly(output.__name__) | {"description": getdoc(output), "group_name": GROUP}


def _hand_out(context: dg.AssetExecutionContext, fairshare: DataFolder, output: Output) -> Events:
    with working_on(context, fairshare, output.__name__) as run:
        summary = output(run)
        if summary is steps.NOT_YET:  # no result, so Dagster skips what comes after
            context.log.warning(summary["skipped"])
        else:
            yield from recorded(context, run, summary)


@dg.asset(**_of(steps.alerts), deps=LAST_STEPS, output_required=False)
def alerts(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from _hand_out(context, fairshare, steps.alerts)


@dg.asset(**_of(steps.published_history), deps=[alerts], output_required=False)
def published_history(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from _hand_out(context, fairshare, steps.published_history)


@dg.asset(**_of(steps.reports), deps=[published_history], output_required=False)
def reports(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from _hand_out(context, fairshare, steps.reports)


@dg.asset(**_of(steps.alert_deliveries), deps=[reports], check_specs=closing_specs("alert_deliveries"))
def alert_deliveries(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    with working_on(context, fairshare, "alert_deliveries") as run:
        yield from recorded(context, run, steps.alert_deliveries(run))
        yield from closing_results(run, last_month_asked(context))
