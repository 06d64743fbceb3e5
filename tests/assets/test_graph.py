import random
import subprocess
import sys
from datetime import date
from pathlib import Path

import dagster as dg
import pytest

from dagster_project.definitions import build_definitions
from dagster_project.orchestration.automation import JOB
from dagster_project.orchestration.launch import log_level
from tests.banks import Bank, assert_same_tables

DRIFTING = [0.7, 0.7, 0.7, 0.99]


def materialize(bank, first, last=None, only=None, **tags):
    """As Dagster's UI would: through the definitions' own resource."""
    tags |= {"dagster/asset_partition_range_start": first, "dagster/asset_partition_range_end": last or first}
    job = build_definitions(bank.root).resolve_job_def(JOB)
    selection = only and [dg.AssetKey(name) for name in only]
    return job.execute_in_process(log_level("CRITICAL"), tags=tags, asset_selection=selection)


def test_the_workspace_loads_without_a_data_folder(tmp_path):
    workspace = Path(__file__).parents[2] / "workspace.yaml"
    command = [sys.executable, "-m", "dagster", "definitions", "validate", "-w", workspace]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_the_graph(bank):
    bank.write("fairshare.toml", 'start_month = "2023-01"\ntimezone = "America/Denver"\n[schedule]\nday = 7')
    definitions = build_definitions(bank.root)
    graph = definitions.resolve_asset_graph()
    for asset in graph.asset_nodes:
        assert asset.description
        assert asset.partitions_def.get_partition_keys()[:2] == ["2023-01", "2023-02"]
    carried = {asset.key.path[0] for asset in graph.asset_nodes if asset.key in asset.parent_keys}
    assert carried == {"inventory", "truncated_weights", "region_shifts"}
    assert (
        len(graph.get_ancestor_asset_keys(dg.AssetKey("alert_deliveries")))
        == len(list(graph.asset_nodes)) - 1
    )
    suites = {path.stem for path in (Path(__file__).parents[2] / "expectations").glob("*.json")}
    assert {key.name for key in graph.asset_check_keys} == suites
    schedule = definitions.resolve_schedule_def("monthly")
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("0 6 7 * *", "America/Denver")


def test_a_run_records_each_month_that_it_computed(finished):
    with dg.DagsterInstance.from_config(str(finished("one-facility").folder.dagster_home)) as instance:
        assert not instance.telemetry_enabled
        records = instance.fetch_materializations(dg.AssetKey("policy_map"), limit=10).records
    weights = {r.partition_key: r.asset_materialization.metadata["weights"].value for r in records}
    assert weights == dict.fromkeys(["2024-01", "2024-02", "2024-03"], 5151)


def test_partitions_in_any_order_give_the_tables_of_a_run(bank, tmp_path, hook):
    months = ["2023-01", "2023-02", "2023-03", "2023-04"]
    bank.add_months(DRIFTING)
    for month in random.Random(5).sample(months, 4):
        materialize(bank, month)
    assert len(hook.messages) == 1
    fresh = Bank.small(tmp_path / "fresh").add_months(DRIFTING)
    fresh.steps()
    assert_same_tables(bank.tables(), fresh.tables())


def test_a_failing_month_gets_no_weights_by_any_route(bank):
    bank.add_months(DRIFTING).export("donations", "again.csv", [("2023-03-01", "Main", 5)])
    everything = [key.path[0] for key in build_definitions(bank.root).resolve_all_asset_keys()]
    downstream = [name for name in everything if name != "validation"]
    materialize(bank, "2023-01", "2023-04", only=downstream)
    assert not bank.folder.published.exists()
    assert not bank.folder.last_run.exists()
    checks = materialize(bank, "2023-01", "2023-04").get_asset_check_evaluations()
    (failed,) = [check for check in checks if not check.passed]
    assert failed.check_name == "exports"
    assert "again.csv" in failed.metadata["2023-03 files_agree"].value
    materialize(bank, "2023-03", only=downstream)
    assert bank.values("SELECT month FROM elicited_weights") == [date(2023, 1, 1), date(2023, 2, 1)]
    assert "2023-03 is blocked" in bank.cli("run", status=1).output


def test_a_failure_in_a_run_from_the_ui_alerts(bank, hook):
    bank.add_months([0.7]).write(
        "network/facilities.csv", "facility,role,latitude,longitude\nMain,branch,north,1\n"
    )
    with pytest.raises(Exception, match="facilities"):
        materialize(bank, "2023-01")
    assert "facilities.csv" in hook.messages[0]


def test_a_backfill_of_120_months(tmp_path, hook):
    start = date(2013, 1, 1)
    bank = Bank.small(tmp_path, start=start).add_months([0.7] * 40 + [0.99] * 40 + [0.7] * 40, start)
    bank.cli("run")
    assert bank.statuses() == ["complete"] * 120 + ["waiting"]
    assert bank.values("SELECT month FROM alerts ORDER BY month") == [date(2016, 5, 1), date(2019, 9, 1)]
    assert len(hook.messages) == 1
