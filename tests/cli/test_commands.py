import csv
import io
import re
import subprocess
import sys
from datetime import date, datetime

import duckdb
import openpyxl
import pytest

from dagster_project.cli.summary import summary
from dagster_project.freshness import is_up_to_date
from dagster_project.settings import load_settings
from dagster_project.warehouse.history import open_history
from tests.banks import Bank, assert_same_tables


@pytest.fixture
def ran(finished):
    return finished("one-facility")


@pytest.mark.slow
def test_a_second_run_changes_nothing(bank):
    def files():
        return {path: path.read_bytes() for path in [bank.folder.published, *bank.folder.reports.iterdir()]}

    bank.add_months([0.7, 0.7, 0.7, 0.99]).cli("run")
    first, tables = files(), bank.tables(without=())
    assert "Nothing is new" in bank.cli("run").stderr
    assert files() == first
    bank.folder.last_run.unlink()  # the long way round
    assert "Nothing is new" not in bank.cli("run").stderr
    assert_same_tables(bank.tables(without=()), tables)
    for change in (
        lambda: bank.cli("skip", "2023-02"),
        (bank.folder.reports / "index.html").unlink,
        bank.folder.published.unlink,
    ):
        assert is_up_to_date(bank.folder, load_settings(bank.folder))
        change()
        assert not is_up_to_date(bank.folder, load_settings(bank.folder))
        bank.cli("run")


def test_status(ran):
    rows = ran.json("status")
    assert [(row["month"], row["status"], row["region"]) for row in rows[2:]] == [
        ("2024-03-01", "complete", 4),
        ("2024-04-01", "waiting", None),
    ]
    assert "April 2024 is waiting" in ran.cli("status").stdout


def test_before_the_first_run(bank):
    assert bank.json("status") == []
    assert "fairshare run" in bank.cli("sql", "SELECT 1", status=1).output


def test_sql_formats(ran):
    query = "SELECT '=1+1' AS name, 1.5::DOUBLE AS n, -2 AS n, DATE '2024-01-01' AS month, NULL AS nothing"
    assert ran.json("sql", query) == [
        {"name": "=1+1", "n": 1.5, "n_": -2, "month": "2024-01-01", "nothing": None}
    ]
    rows = list(csv.reader(io.StringIO(ran.cli("sql", query, "--format", "csv").stdout)))
    assert rows[1] == ["'=1+1", "1.5", "-2", "2024-01-01", ""]
    assert "\x1b" not in ran.cli("sql", "SELECT chr(27) || '[2J' AS name").stdout
    assert ran.json("sql", "SELECT year(now()) > 2000 AS recent, now() AS at")[0]["recent"]
    assert len(ran.json("sql", "PIVOT inventory ON month USING sum(shipped_lbs) GROUP BY facility")[0]) == 4


def test_sql_writes_files_that_keep_types_and_text(ran, tmp_path):
    query = tmp_path / "query.sql"
    text = """SELECT '=1+1' AS "a ""b", 'Doña Ana' AS county, 0.1::DOUBLE + 0.2 AS n, min(month) AS month,
              count(*) AS n, NULL::DOUBLE AS nothing, sum(region) AS total FROM monthly_history"""
    query.write_text(text, encoding="utf-16")  # as PowerShell does
    for ending in ("csv", "XLSX", "parquet"):
        assert not ran.cli("sql", "--file", str(query), "--output", str(tmp_path / f"out.{ending}")).stdout
    assert (tmp_path / "out.csv").read_bytes().decode().splitlines() == [
        '\ufeff"a ""b",county,n,month,n_,nothing,total',
        "'=1+1,Doña Ana,0.3,2024-01-01,3,,12",
    ]
    cells = openpyxl.load_workbook(tmp_path / "out.XLSX").active[2]
    assert [c.value for c in cells] == [
        "=1+1",
        "Doña Ana",
        pytest.approx(0.3),
        datetime(2024, 1, 1),
        3,
        None,
        12,
    ]
    assert cells[0].data_type == "s"
    stored = duckdb.read_parquet(str(tmp_path / "out.parquet"))
    assert stored.fetchall() == [("=1+1", "Doña Ana", 0.1 + 0.2, date(2024, 1, 1), 3, None, 12)]
    assert stored.types[5:] == ["DOUBLE", "BIGINT"]


def test_sql_says_what_is_wrong_with_its_files(ran, tmp_path, held_open):
    assert "either a query" in ran.cli("sql", status=2).output
    assert "none.sql cannot be read" in ran.cli("sql", "--file", "none.sql", status=2).output
    assert ".xlsx" in ran.cli("sql", "SELECT 1", "--output", "out.xls", status=2).output
    target = tmp_path / "out.xlsx"
    target.write_text("as it was")
    held_open.add(target)
    assert "close it" in ran.cli("sql", "SELECT 1", "--output", str(target), status=1).output
    assert [path.read_text() for path in tmp_path.iterdir()] == ["as it was"]


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM alerts",
        "SELECT 1; DROP TABLE alerts",
        "COPY alerts TO 'x.csv'",
        "FROM 'x.csv'",
        "SELEC",
        "FROM no",
        "",
    ],
)
def test_sql_refuses_all_but_a_query_on_the_history(ran, query, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert ran.cli("sql", query, status=2).stderr.startswith("Error: ")
    assert not list(tmp_path.iterdir())


def test_alerts_are_listed(finished):
    bank = finished("north-carolina")
    (alert,) = bank.json("alerts")
    assert (alert["month"], alert["kind"]) == ("2018-04-01", "region_change")
    assert alert["title"] in bank.cli("alerts").stdout
    assert alert["message"] in bank.cli("alerts", "--full").stdout


@pytest.mark.parametrize(
    "command", [["run"], ["status"], ["rebuild"], ["report"], ["serve"], ["skip", "2024-01"]]
)
def test_a_folder_that_is_no_data_folder_is_left_empty(tmp_path, command):
    assert "There is no fairshare.toml" in Bank(tmp_path).cli(*command, status=2).output
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("month", ["2022-12", "2999-01", "January", "2023-13"])
def test_a_month_that_cannot_be_decided(bank, month):
    assert month in bank.cli("accept", month, status=2).output
    assert not bank.folder.ledger.exists()


def test_the_demo_overwrites_nothing(bank):
    settings = bank.folder.settings.read_bytes()
    assert "is not empty" in bank.cli("demo", status=2).output
    assert bank.folder.settings.read_bytes() == settings


def output_and_modules(*arguments):
    script = "import sys; from dagster_project.cli import main\n"
    script += "main(sys.argv[1:], standalone_mode=False); print(*sys.modules)"
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def test_help_imports_no_heavy_library():
    words = output_and_modules("--help")
    assert "rebuild" in words
    assert not {"dagster", "pandas", "numpy", "duckdb", "pydantic", "pyomo"} & words


def test_status_imports_no_solver(ran):
    words = output_and_modules("status", "--dir", ran.folder.root)
    assert "Region" in words
    assert not {"dagster", "great_expectations", "pyomo", "scipy"} & words


def test_the_summary_after_a_run_is_a_few_short_lines(finished):
    bank = finished("demo")
    with open_history(bank.folder) as db:
        lines = [line for line in summary(db, bank.folder) if line]
        (now,) = db.select("current_state")
    assert len(lines) <= 10
    assert len(" ".join(lines).split()) <= 140
    assert f"{now['w_equity']:.0%} on fair shares" in " ".join(lines)
    assert f"Region {now['weights_region']} (" in bank.cli("status").stdout


def test_an_alert_is_listed_with_later_notes_and_doubtful_delivery(finished, tmp_path):
    bank = finished("north-carolina").copy_to(tmp_path / "copy")
    with duckdb.connect(bank.folder.snapshot) as db:
        db.execute("""
            INSERT INTO notes (month, note, exceptional, source_line)
            SELECT month, 'New truck', false, 2 FROM alerts;
            UPDATE alerts SET delivered_at = now();
            INSERT INTO alert_deliveries (alert_id, destination, attempts, delivered_at, error)
            SELECT alert_id, 'json://hook', 1, delivered_at, 'no answer' FROM alerts
        """)
    assert [alert["notes"] for alert in bank.json("alerts")] == ["New truck"]
    assert re.search("perhaps .* New truck", bank.cli("alerts").stdout)
    assert "Noted since: New truck" in bank.cli("alerts", "--full").stdout
    assert "Perhaps delivered" in bank.cli("status").stdout
