"""One bank's assets: those of every stage, on its own months and under its own key prefix."""

from collections.abc import Callable
from typing import cast

import dagster as dg

from dagster_project.assets import drift, findings, inputs, inventory, model, outputs
from dagster_project.assets.partitions import CATCH_UP as CATCH_UP
from dagster_project.assets.partitions import dagster_name
from dagster_project.run import Run
from dagster_project.steps.progress import Figures
from dagster_project.warehouse.database import Row

STAGES = (inputs, inventory, model, drift, findings, outputs)

Work = Callable[[Run], tuple[Row, Figures]]
"""Gives the figures of the run, and of each month that it did."""


def build_assets(
    months: dg.MonthlyPartitionsDefinition, bank: str | None = None
) -> list[dg.AssetsDefinition]:
    def own(spec: dg.AssetSpec) -> dg.AssetSpec:
        group = f"{dagster_name(bank)}_{spec.group_name}" if bank else spec.group_name
        return spec.replace_attributes(partitions_def=months, group_name=group)

    assets = dg.load_assets_from_modules(STAGES, key_prefix=[bank] if bank else None)
    return list(dg.map_asset_specs(own, cast(list[dg.AssetsDefinition], assets)))
