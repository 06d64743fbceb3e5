"""Runs a bank's job as Dagster's UI would: through the definitions' own resource."""

import dagster as dg

from dagster_project.definitions import build_definitions
from dagster_project.orchestration.launch import log_level
from dagster_project.scheduling.automation import JOB


def materialize(bank, first, last=None, only=None, instance=None, **tags):
    tags |= {"dagster/asset_partition_range_start": first, "dagster/asset_partition_range_end": last or first}
    job = build_definitions(bank.root).resolve_job_def(JOB)
    selection = only and [dg.AssetKey(name) for name in only]
    return job.execute_in_process(
        log_level("CRITICAL"), instance, tags=tags, asset_selection=selection, raise_on_error=False
    )


def shown(instance, *key):
    """The partitions that Dagster shows as materialized."""
    return sorted(instance.get_materialized_partitions(dg.AssetKey(key)))


def figures(instance, *key):
    """Each month's newest figures, in the order in which they were recorded."""
    found = {}
    for record in instance.fetch_materializations(dg.AssetKey(key), limit=1000, ascending=True).records:
        found.pop(record.partition_key, None)
        found[record.partition_key] = {k: v.value for k, v in record.asset_materialization.metadata.items()}
    return found


def failed_checks(result):
    failed = [check for check in result.get_asset_check_evaluations() if not check.passed]
    return {(check.asset_key.path[-1], check.check_name): check for check in failed}
