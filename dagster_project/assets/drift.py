"""The weights that explain each month, and what has changed."""

import dagster as dg

from dagster_project.assets.declaring import Events, made_by
from dagster_project.assets.resource import DataFolder
from dagster_project.assets.working import catch_up
from dagster_project.steps import county_changes as county_step
from dagster_project.steps import elicitation

GROUP = "drift"


@dg.asset(**made_by(elicitation.truncated_weights), group_name=GROUP)
def truncated_weights(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, elicitation.truncated_weights)


@dg.asset(**made_by(elicitation.elicited_weights), group_name=GROUP)
def elicited_weights(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, elicitation.elicited_weights)


@dg.asset(**made_by(elicitation.region_shifts), group_name=GROUP)
def region_shifts(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, elicitation.region_shifts)


@dg.asset(**made_by(county_step.county_changes), group_name=GROUP)
def county_changes(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, county_step.county_changes)
