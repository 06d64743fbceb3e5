"""What the elicited weights mean for plans, miles and money."""

import dagster as dg

from dagster_project.assets.declaring import Events, made_by
from dagster_project.assets.resource import DataFolder
from dagster_project.assets.working import catch_up
from dagster_project.steps import comparisons

GROUP = "findings"


@dg.asset(**made_by(comparisons.plan_comparisons), group_name=GROUP)
def plan_comparisons(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, comparisons.plan_comparisons)


@dg.asset(**made_by(comparisons.trade_offs), group_name=GROUP)
def trade_offs(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, comparisons.trade_offs)
