from pathlib import Path

import duckdb
import pytest

from dagster_project.intake.ingest import ingest
from dagster_project.locking import locked
from dagster_project.session import open_run
from dagster_project.warehouse import migrations
from dagster_project.warehouse.dictionary import dictionary
from dagster_project.warehouse.opening import open_working

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "sql" / "examples").glob("*.sql"))
W, F = (" ".join(f"{p}_{name}" for name in ("equity", "effectiveness", "efficiency")) for p in "wf")
RANGES = " ".join(f"{weight}_min {weight}_max" for weight in W.split())

# Users' scripts rely on these.
PROMISED = {
    "donations": "month date facility pounds source_file source_line",
    "shipments": "month date facility county agency category pounds source_file source_line",
    "transfers": "month date origin destination pounds source_file source_line",
    "rejected_rows": "source_file source_line reason",
    "month_status": "month status reason",
    "inventory": "month facility opening_lbs donated_lbs unrecorded_lbs outside_lbs supply_lbs shipped_lbs "
    "waste_lbs closing_lbs working_lbs",
    "county_service": "month county received_lbs direct_lbs fair_share_lbs mpin deviation",
    "nadirs": "month equity_lbs effectiveness_usd efficiency_usd",
    "observed_criteria": f"month {F}",
    "policy_map": f"month {W} {F} policy_id region",
    "truncated_weights": f"month {W} distance region",
    "elicited_weights": f"month episode status epsilon fit set_size {W} {RANGES} region",
    "region_shifts": "month previous_region region changed weight_change",
    "trade_offs": "month even_cost_usd traded_share unevenness leftovers equity_miles_min equity_miles_max "
    "effectiveness_miles_min effectiveness_miles_max",
    "county_changes": "month county usual_lbs received_lbs",
    "notes": "month note to_month county exceptional",
    "fiscal_years": "fiscal_year county months received_lbs fair_share_lbs mpin",
    "alerts": "month kind message created_at delivered_at",
}


@pytest.fixture
def demo(finished):
    return finished("demo")


def test_the_promised_columns_and_their_types(demo):
    types = {
        (t, c): kind
        for t, c, kind in demo.rows("SELECT table_name, column_name, data_type FROM duckdb_columns()")
    }
    for table, names in PROMISED.items():
        for name in names.split():
            assert (table, name) in types
            if name == "month" or name.startswith(("w_", "f_")) or name.endswith(("_lbs", "_usd", "pounds")):
                assert types[table, name] == ("DATE" if name == "month" else "DOUBLE")


def test_everything_has_a_comment(demo):
    for catalog in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
        comments = demo.values(f"SELECT comment FROM {catalog} WHERE NOT internal")
        assert comments
        assert all(comments)


def test_the_file_is_in_the_storage_format_of_duckdb_1_0(demo):
    assert int.from_bytes(demo.folder.published.read_bytes()[12:20], "little") == 64


def test_the_data_dictionary_is_current():
    assert (ROOT / "docs" / "data-dictionary.md").read_text(encoding="utf-8") == dictionary()


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_query_answers(demo, example):
    rows = demo.cli("sql", "-", "--format", "csv", input=example.read_text()).stdout.splitlines()
    assert len(rows) > 1
    assert f"{example.name})" in (ROOT / "docs" / "tables.md").read_text(encoding="utf-8")


def test_the_views(bank):
    bank.add_months([0.7] * 5).add_settings("[target]\nweights = [0.2, 0.3, 0.5]")
    for month, dale in enumerate([3500, 3500, 3500, 7000, 3500], 1):
        pounds = {"Ash": 35000 - dale, "Birch": 21000, "Cedar": 14000, "Dale": dale, "Waste": 30000}
        bank.export(
            "shipments", f"2023-0{month}.csv", [(f"2023-0{month}", "Main", *item) for item in pounds.items()]
        )
    bank.steps()
    short = "SELECT county, months, shortfall_lbs, share_received, ongoing FROM underserved_counties"
    assert bank.rows(short) == [("Dale", 3, 10500, 0.5, False)]
    assert bank.rows("SELECT month(month), shipped_share, inequity_share FROM current_state") == [
        (5, 0.7, 0.05)
    ]
    assert bank.rows("SELECT sum(months), min(mean_shipped_share) FROM episodes") == [(5, pytest.approx(0.7))]
    gaps = bank.values("SELECT gap FROM stated_vs_revealed WHERE criterion = 'efficiency' ORDER BY month")
    assert gaps == bank.values("SELECT w_efficiency - 0.5 FROM elicited_weights ORDER BY month")


def test_a_migration_runs_once_and_whole(bank, monkeypatch):
    with locked(bank.folder, print), open_run(bank.add_months([0.7]).folder, print) as run:
        ingest(run)

    def half_done(db):
        db.execute("UPDATE donations SET pounds = pounds + 1")
        raise KeyboardInterrupt

    monkeypatch.setattr(migrations, "FORMAT_VERSION", 4)
    monkeypatch.setitem(migrations.MIGRATIONS, 3, half_done)
    with pytest.raises(KeyboardInterrupt):
        open_working(bank.folder)
    monkeypatch.setitem(
        migrations.MIGRATIONS, 3, lambda db: db.execute("UPDATE donations SET pounds = pounds + 1")
    )
    for _ in range(2):
        with open_working(bank.folder) as db:
            assert db.values("SELECT pounds FROM donations") == [100_001]
    with duckdb.connect(bank.folder.working) as db:
        assert db.execute("FROM format_version").fetchall() == [(4,)]
