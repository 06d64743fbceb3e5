import random
import subprocess
import sys
from datetime import date
from functools import partial
from pathlib import Path

import dagster as dg
import pytest

from dagster_project.assets.partitions import CATCH_UP
from dagster_project.definitions import build_definitions
from dagster_project.steps import MONTHLY
from dagster_project.warehouse.tables import declared
from tests.assets.running import failed_checks, figures, materialize, shown
from tests.banks import Bank, assert_same_tables

DRIFTING = [0.7, 0.7, 0.7, 0.99]


RELEASED_KEYS = """exports validation inventory county_service nadirs observed_criteria policy_map
truncated_weights elicited_weights region_shifts plan_comparisons routing_savings alerts published_history
reports alert_deliveries"""


@pytest.mark.slow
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
    assert carried == {step.name for step in MONTHLY if step.carries_over} >= {"inventory", "region_shifts"}
    assert (
        len(graph.get_ancestor_asset_keys(dg.AssetKey("alert_deliveries")))
        == len(list(graph.asset_nodes)) - 1
    )
    suites = {path.stem for path in (Path(__file__).parents[2] / "expectations").glob("*.json")}
    assert {key.name for key in graph.asset_check_keys} > suites
    schedule = definitions.resolve_schedule_def("monthly")
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("0 6 7 * *", "America/Denver")


def test_every_step_and_input_table_has_its_asset_with_its_columns(bank):
    specs = {
        spec.key.to_user_string(): spec for spec in build_definitions(bank.root).resolve_all_asset_specs()
    }
    inputs = {
        "shipments",
        "donations",
        "transfers",
        "stock_counts",
        "rejected_rows",
        "counties",
        "facilities",
    }
    assert specs.keys() >= {*RELEASED_KEYS.split(), *inputs, *(step.name for step in MONTHLY)}
    groups = [
        specs[name].group_name for name in ("shipments", "inventory", "nadirs", "region_shifts", "reports")
    ]
    assert groups == ["inputs", "inventory", "model", "drift", "outputs"]
    for table in declared(published_only=True):
        if table.name in specs:
            columns = specs[table.name].metadata["dagster/column_schema"].columns
            assert [(c.name, c.description) for c in columns] == [(c.name, c.comment) for c in table.columns]


def test_a_run_records_each_month_that_it_computed_and_the_latest_last(finished):
    bank, months = finished("one-facility"), ["2024-01", "2024-02", "2024-03"]
    with dg.DagsterInstance.from_config(str(bank.folder.dagster_home)) as instance:
        assert not instance.telemetry_enabled
        for name in [*RELEASED_KEYS.split(), "shipments", "counties", "trade_offs"]:
            assert list(figures(instance, name)) == months, name
        assert shown(instance, "transfers") == []
        maps, weights = figures(instance, "policy_map"), figures(instance, "elicited_weights")
    assert {(month["weights"], month["dagster/partition_row_count"]) for month in maps.values()} == {
        (5151, 5151)
    }
    assert maps["2024-03"]["dagster/row_count"] == 3 * 5151
    stored = bank.values("SELECT w_equity FROM elicited_weights ORDER BY month")
    assert [month["w_equity"] for month in weights.values()] == stored


@pytest.mark.slow
def test_partitions_in_any_order_give_the_tables_of_a_run(bank, tmp_path, hook):
    months = ["2023-01", "2023-02", "2023-03", "2023-04"]
    bank.add_months(DRIFTING)
    for month in random.Random(5).sample(months, 4):
        assert materialize(bank, month).success
    assert len(hook.messages) == 1
    fresh = Bank.small(tmp_path / "fresh").add_months(DRIFTING)
    fresh.steps()
    assert_same_tables(bank.tables(), fresh.tables())


@pytest.mark.slow
def test_a_failing_month_gets_no_weights_by_any_route(bank):
    bank.add_months(DRIFTING).export("donations", "again.csv", [("2023-03-01", "Main", 5)])
    everything = [key.path[0] for key in build_definitions(bank.root).resolve_all_asset_keys()]
    downstream = [name for name in everything if name != "validation"]
    materialize(bank, "2023-01", "2023-04", only=downstream)
    assert not bank.folder.published.exists()
    assert not bank.folder.last_run.exists()
    with dg.DagsterInstance.ephemeral() as instance:
        result = materialize(bank, "2023-01", "2023-04", instance=instance)
        for name in ("inventory", "elicited_weights", "reports"):
            assert shown(instance, name) == ["2023-01", "2023-02"]
    failed = failed_checks(result)
    assert not result.success
    assert "again.csv" in failed.pop(("validation", "exports")).metadata["2023-03 files_agree"].value
    assert failed.keys() == {
        ("validation", "no_month_is_blocked"),
        ("alert_deliveries", "no_month_is_blocked"),
    }
    assert all(
        "2023-03 is blocked" in c.description and "again.csv" in c.description for c in failed.values()
    )
    assert bank.values("SELECT kind FROM alerts") == ["data_problem"]
    materialize(bank, "2023-03", only=downstream)
    assert bank.values("SELECT month FROM elicited_weights") == [date(2023, 1, 1), date(2023, 2, 1)]
    assert "2023-03 is blocked" in bank.cli("run", status=1).output


@pytest.mark.slow
def test_dagster_follows_corrections_and_withdrawals(bank):
    def recorded(result):
        return [event.partition for event in result.asset_materializations_for_node("inventory")]

    stock = ["exports", "validation", "inventory"]
    bank.add_months([0.7] * 4).steps()  # Dagster has seen none of this
    with dg.DagsterInstance.ephemeral() as instance:
        run = partial(materialize, bank, "2023-05", instance=instance)
        assert recorded(run(only=[*stock, "elicited_weights"])) == [
            "2023-01",
            "2023-02",
            "2023-03",
            "2023-04",
        ]
        assert recorded(run(only=["inventory"])) == ["2023-04"]

        bank.export("donations", "2023-03.csv", [("2023-03-01", "Main", 100_500)])
        run(only=stock)
        assert figures(instance, "inventory")["2023-03"]["supply_lbs"] == 100_500
        assert figures(instance, "donations")["2023-03"]["pounds"] == 100_500
        assert shown(instance, "elicited_weights") == ["2023-01", "2023-02"]  # cleared, and not asked for

        bank.export("donations", "again.csv", [("2023-02-01", "Main", 5)])
        run(only=stock, **CATCH_UP)
        assert list(figures(instance, "inventory")) == ["2023-01"]


def test_a_failure_in_a_run_from_the_ui_alerts(bank, hook):
    bank.add_months([0.7]).write(
        "network/facilities.csv", "facility,role,latitude,longitude\nMain,branch,north,1\n"
    )
    assert not materialize(bank, "2023-01").success
    assert "facilities.csv" in hook.messages[0]


@pytest.mark.slow
def test_a_backfill_of_120_months(tmp_path, hook):
    start = date(2013, 1, 1)
    bank = Bank.small(tmp_path, start=start).add_months([0.7] * 40 + [0.99] * 40 + [0.7] * 40, start)
    bank.cli("run")
    assert bank.statuses() == ["complete"] * 120 + ["waiting"]
    assert bank.values("SELECT month FROM alerts ORDER BY month") == [date(2016, 5, 1), date(2019, 9, 1)]
    assert len(hook.messages) == 1
