"""Each private part of Dagster that fairshare uses. A failure here means that a release has changed it."""

import dagster as dg
import pytest

from dagster_project.assets import internals

MONTHS = dg.MonthlyPartitionsDefinition("2023-01", fmt="%Y-%m")


@dg.asset(partitions_def=MONTHS)
def earlier():
    yield dg.AssetMaterialization("earlier", partition="2023-01")
    yield dg.MaterializeResult(metadata=internals.NO_MATERIALIZATION)


@dg.asset(partitions_def=MONTHS, deps=[earlier])
def later():
    return dg.MaterializeResult()


@pytest.fixture(scope="module")
def instance(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with dg.DagsterInstance.local_temp(str(home), overrides={"telemetry": {"enabled": False}}) as opened:
        yield opened


def test_an_output_can_mark_no_partition_and_still_let_later_steps_run(instance):
    with internals.connections_kept_open(instance):
        storage = instance.event_log_storage
        with storage.index_connection() as first, storage.index_connection() as second:
            assert first.engine is second.engine
        dg.materialize([earlier, later], partition_key="2023-02", instance=instance)
    assert internals.shown_partitions(instance, earlier.key) == {"2023-01"}
    assert internals.shown_partitions(instance, later.key) == {"2023-02"}


def test_a_run_can_be_failed_and_then_deleted_with_its_file(instance, tmp_path_factory):
    run = instance.add_run(dg.DagsterRun("job"))
    internals.end_as_failed(instance, run, "Gone.", {"why": "killed"})
    ended = instance.get_run_by_id(run.run_id)
    assert ended.is_failure and ended.tags["why"] == "killed"
    assert list(tmp_path_factory.getbasetemp().glob(f"home*/**/{run.run_id}*"))
    internals.delete_run(instance, run.run_id)
    assert not list(tmp_path_factory.getbasetemp().glob(f"home*/**/{run.run_id}*"))
