"""The paper's models, and what was done beside what could have been."""

import dagster as dg

from dagster_project.assets.declaring import Events, made_by
from dagster_project.assets.resource import DataFolder
from dagster_project.assets.working import catch_up
from dagster_project.steps import model, routing

GROUP = "model"


@dg.asset(**made_by(model.nadirs), group_name=GROUP)
def nadirs(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, model.nadirs)


@dg.asset(**made_by(model.observed_criteria), group_name=GROUP)
def observed_criteria(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, model.observed_criteria)


@dg.asset(**made_by(model.policy_map), group_name=GROUP)
def policy_map(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, model.policy_map)


@dg.asset(**made_by(routing.routing_savings), group_name=GROUP)
def routing_savings(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, routing.routing_savings)
