"""One bank's assets: those of every stage, on its own months and under its own key prefix."""

from typing import cast

import dagster as dg

from dagster_project.assets import drift, findings, inputs, inventory, model, outputs
from dagster_project.assets.partitions import dagster_name

STAGES = (inputs, inventory, model, drift, findings, outputs)


def build_assets(
    months: dg.MonthlyPartitionsDefinition, bank: str | None = None
) -> list[dg.AssetsDefinition]:
    def own(spec: dg.AssetSpec) -> dg.AssetSpec:
        group = f"{dagster_name(bank)}_{spec.group_name}" if bank else spec.group_name
        return spec.replace_attributes(partitions_def=months, group_name=group)

    assets = dg.load_assets_from_modules(STAGES, key_prefix=[bank] if bank else None)
    return list(dg.map_asset_specs(own, cast(list[dg.AssetsDefinition], assets)))
