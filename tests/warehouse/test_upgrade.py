"""Folders that each earlier format's own code wrote: see format_1/make.py and format_2/make.py."""

import json
import shutil
import subprocess
import sys
import zipfile
from datetime import date
from pathlib import Path

import duckdb
import pytest

from dagster_project.intake.ingest import ingest
from dagster_project.session import open_run
from dagster_project.warehouse.opening import discard_working, open_working
from tests.alerts.servers import Mailbox
from tests.banks import RECORDS, Bank, assert_same_tables
from tests.warehouse.format_1.make import MAIL_PORT

KILLED_MIDWAY = """
import os, sys
from pathlib import Path
from dagster_project.folder import Folder
from dagster_project.warehouse import opening, schema

creation = schema._creation
schema._creation = lambda table: os._exit(9) if table.name == "alerts" else creation(table)
opening.open_working(Folder(Path(sys.argv[1])))
"""
# The monitor's, which a release may conclude otherwise, and the checks that it has.
JUDGED_ANEW = ("truncated_weights", "elicited_weights", "region_shifts", "plan_comparisons")
JUDGED_ANEW += ("validation_results", "data_warnings", "format_version", "trade_offs", "county_changes")


@pytest.fixture(params=[1, 2])
def version(request):
    return request.param


@pytest.fixture
def old(tmp_path, version):
    with zipfile.ZipFile(Path(__file__).with_name(f"format_{version}") / "folder.zip") as packed:
        packed.extractall(tmp_path / "bank")
    return Bank(tmp_path / "bank")


def contents(bank):
    return {path: path.read_bytes() for path in bank.root.rglob("*") if path.is_file()}


@pytest.mark.slow
def test_it_opens_before_any_run_and_is_left_as_it_was(old, version):
    before = contents(old)
    statuses = [row["status"] for row in old.json("status")]
    assert statuses == ["complete"] * 5 + ["skipped"] + ["complete"] * 6 + ["waiting"]
    assert "December 2023" in old.cli("status").stdout
    lines = "SELECT count(*) AS lines, bool_or(direct) AS direct FROM shipments"
    assert old.json("sql", lines) == [{"lines": 60, "direct": False}]
    for row in old.json("sql", "SHOW TABLES"):
        old.cli("sql", f"FROM {row['name']} LIMIT 1")
    old.cli("sql", "FROM read_text('fairshare.toml')", status=2)
    assert len(old.json("alerts")) == len(old.json("sql", "FROM open_findings")) == version
    assert set(old.json("plan", "--weights", "0.4,0.4,0.2")["criteria"]) >= {"f_equity"}
    assert contents(old) == before
    assert "index.html" in old.cli("report").stdout


@pytest.mark.parametrize("version", [pytest.param(1, marks=pytest.mark.slow), 2])
def test_it_migrates_whole_and_sends_nothing_about_old_months(old, version, hook, monkeypatch):
    mailbox = Mailbox(MAIL_PORT)
    try:
        monkeypatch.setenv("FAIRSHARE_ALERT_URLS", f"{hook.url} {mailbox.url},board@example.org")
        before = old.tables(without=JUDGED_ANEW)
        old.cli("run") if version == 1 else old.steps()
        after = old.tables(without=JUDGED_ANEW)
        after["alerts"] = after["alerts"].query("not muted").reset_index(drop=True)
        before["alerts"].pop("conclusion")
        deliveries = before.pop("alert_deliveries")
        assert len(after["alert_deliveries"].merge(deliveries)) == len(deliveries) == {1: 1, 2: 4}[version]
        del before["restatements"]
        assert_same_tables({name: after[name][table.columns] for name, table in before.items()}, before, 1e-9)
        assert old.values("FROM format_version") == [3]
        assert json.loads(old.folder.ledger.read_bytes())["format"] == 3
        assert old.values("SELECT count(*) FROM trade_offs") == [11]
        assert "Dale" in old.values("SELECT county FROM county_changes")
        assert old.values("SELECT count(*) FROM alerts WHERE muted") == [2 - version]
        assert bool(json.loads(old.folder.ledger.read_bytes())["reported"]) == (version == 1)
        old.steps()
        assert hook.messages == mailbox.messages == []

        old.add_months([0.4], first=12).steps()
        assert old.values("SELECT month FROM alerts WHERE delivered_at IS NOT NULL")[-1] == date(2024, 1, 1)
        assert (len(hook.messages), sorted(mailbox.recipients)) == (
            1,
            ["board@example.org", "manager@example.org"],
        )
    finally:
        mailbox.stop()


@pytest.mark.slow
def test_it_survives_a_kill_and_needs_no_inbox_and_ends_as_a_rebuild_does(old, version, tmp_path, hook):
    shutil.rmtree(old.folder.inbox)
    rebuilt = old.copy_to(tmp_path / "rebuilt")
    assert subprocess.call([sys.executable, "-c", KILLED_MIDWAY, old.root]) == 9
    with duckdb.connect(old.folder.working) as db:
        assert db.execute(
            "SELECT version, count(*) FROM format_version, shipments GROUP BY ALL"
        ).fetchall() == [(version, 60)]
    assert len(old.json("status")) == 13
    with open_working(old.folder):
        pass  # as if killed again, after the migration and before any result
    with open_run(old.folder, print) as run:
        ingest(run)  # and again, with every result cleared
    old.steps()
    discard_working(rebuilt.folder)
    rebuilt.steps()
    assert old.statuses().count("complete") == 11
    assert_same_tables(old.tables(without=RECORDS), rebuilt.tables(without=RECORDS))
    assert hook.messages == []


@pytest.mark.slow
def test_a_first_run_that_fails_leaves_the_old_history_with_the_failure_beside_it(old, hook):
    old.write("notes.csv", "month,note\nsoon,Storm\n")
    old.cli("run", status=2)
    assert "notes.csv, line 2" in hook.messages[-1]
    assert "run_failure" in [alert["kind"] for alert in old.json("alerts")]
    assert old.statuses().count("complete") == 11
