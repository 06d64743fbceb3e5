"""Brings Dagster's record of an asset's partitions into line with the database.

Each materialization is tagged with a hash of its month's figures and of all earlier months'. The newest one
whose hash still holds vouches for those months, so a run records only what has changed.
"""

import math
from collections.abc import Collection, Iterator
from datetime import date
from typing import Any

import dagster as dg

from dagster_project.assets.declaring import column_schema
from dagster_project.assets.internals import shown_partitions
from dagster_project.assets.results import TABLES, results_of
from dagster_project.run import Run
from dagster_project.warehouse.checksums import fingerprint
from dagster_project.warehouse.database import Row

HISTORY_TAG = "fairshare/history"
MOST_LOOKED_BACK = 60


def materializations(
    context: dg.AssetExecutionContext,
    run: Run,
    key: dg.AssetKey,
    asked: Collection[date] = (),
    summary: Row | None = None,
) -> Iterator[dg.AssetMaterialization]:
    """An event for each month that changed or was asked for, then one for the latest, with the summary."""
    name, instance = key.path[-1], context.instance
    results = _results(context, run, name)
    shown = shown_partitions(instance, key)
    if shown - results.keys():
        instance.wipe_assets([key])  # Dagster cannot forget one partition alone
        shown = set()
    hashes, so_far = {}, ""
    for month, figures in results.items():
        hashes[month] = so_far = fingerprint(so_far, month, figures)
    right_through = _right_through(instance, key, hashes) if shown else ""
    latest, again = max(results, default=None), {f"{month:%Y-%m}" for month in asked}
    for month, figures in results.items():
        if month == latest:
            figures = figures | _of_whole_table(run, name) | _shown(summary or {})
        elif month <= right_through and month in shown and month not in again:
            continue
        yield dg.AssetMaterialization(
            key, partition=month, metadata=figures, tags={HISTORY_TAG: hashes[month]}
        )


def withdrawals(
    context: dg.AssetExecutionContext, run: Run, key: dg.AssetKey
) -> Iterator[dg.AssetMaterialization]:
    """For an asset that is not being run: nothing, unless it shows a month whose result is gone."""
    if shown_partitions(context.instance, key) - _results(context, run, key.path[-1]).keys():
        yield from materializations(context, run, key)


def _results(context: dg.AssetExecutionContext, run: Run, name: str) -> dict[str, Row]:
    """By partition, oldest first. Lines from before the start or from the future have no partition."""
    months = context.assets_def.partitions_def
    assert months
    first, last = months.get_first_partition_key() or "", months.get_last_partition_key() or ""
    results = {f"{month:%Y-%m}": figures for month, figures in sorted(results_of(run, name).items())}
    return {month: _shown(figures) for month, figures in results.items() if first <= month <= last}


def _right_through(instance: dg.DagsterInstance, key: dg.AssetKey, hashes: dict[str, str]) -> str:
    """A month up to which Dagster's figures are the database's, or ""."""
    for limit in (1, MOST_LOOKED_BACK):
        seen = set()
        for record in instance.fetch_materializations(key, limit=limit).records:
            event, month = record.asset_materialization, record.partition_key or ""
            if month not in seen and event and (event.tags or {}).get(HISTORY_TAG, "") == hashes.get(month):
                return month
            seen.add(month)
    return ""


def _of_whole_table(run: Run, name: str) -> Row:
    if name not in TABLES:
        return {}
    (rows,) = run.db.values(f"SELECT count(*) FROM {TABLES[name].name}")
    return {"dagster/row_count": rows, "dagster/column_schema": column_schema(name)}


def _shown(figures: Row) -> Row:
    return {name: value for name, value in figures.items() if _is_figure(value)}


def _is_figure(value: Any) -> bool:
    return math.isfinite(value) if isinstance(value, float) else value is not None
