"""The inbox and the network as tables, and each month's verdict on them."""

from inspect import getdoc

import dagster as dg

from dagster_project.assets.checks import check_specs
from dagster_project.assets.declaring import MONTHS, ONE_RUN, Events, made_by, table_of
from dagster_project.assets.resource import DataFolder
from dagster_project.assets.results import INPUT_TABLES, LINE_TABLES, TABLES
from dagster_project.assets.retries import prune_retries
from dagster_project.assets.working import (
    catch_up,
    catches_up,
    recorded,
    sibling,
    withdraw_what_is_gone,
    working_on,
)
from dagster_project.intake.ingest import ingest
from dagster_project.session import begin_afresh
from dagster_project.steps import validation as steps

GROUP = "inputs"


def _table(name: str) -> dg.AssetSpec:
    deps = ["exports"] if name in ("source_files", *LINE_TABLES) else []
    return dg.AssetSpec(name, description=TABLES[name].comment, deps=deps, kinds={"duckdb"}, **table_of(name))


@dg.multi_asset(
    specs=[dg.AssetSpec("exports", description=getdoc(ingest), kinds={"csv"}), *map(_table, INPUT_TABLES)],
    group_name=GROUP,
    partitions_def=MONTHS,
    backfill_policy=ONE_RUN,
    can_subset=True,
)
def exports(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    """One transaction writes all of these tables, whichever of them were asked for."""
    with working_on(context, fairshare, "exports") as run:
        prune_retries(context.instance, context.run)
        begin_afresh(run)
        files = ingest(run)
        if not catches_up(context):
            withdraw_what_is_gone(context, run)
        yield from recorded(context, run, files, sibling(context, "exports"))
        yield from recorded(context, run, {}, *(sibling(context, table) for table in INPUT_TABLES))


@dg.asset(
    **made_by(steps.validation, "exports", *INPUT_TABLES),
    group_name=GROUP,
    check_specs=check_specs("validation"),
)
def validation(context: dg.AssetExecutionContext, fairshare: DataFolder) -> Events:
    yield from catch_up(context, fairshare, steps.validation)
