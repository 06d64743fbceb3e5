"""Where the food was, and who got it."""

import dagster as dg

from dagster_project.assets.checks import check_specs
from dagster_project.assets.declaring import Events, made_by
from dagster_project.assets.resource import DataFolder
from dagster_project.assets.working import catch_up
from dagster_project.steps import inventory as steps

GROUP = "inventory"


@dg.asset(**made_by(steps.inventory), group_name=GROUP, check_specs=check_specs("inventory"))
def inventory(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, steps.inventory)


@dg.asset(**made_by(steps.county_service), group_name=GROUP)
def county_service(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, steps.county_service)
