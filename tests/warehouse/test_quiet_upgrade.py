"""Code changes under a folder whose format stays the same."""

import json
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from dagster_project.intake import calendar
from dagster_project.steps import expectations
from dagster_project.warehouse import checksums, upgrading
from dagster_project.warehouse.opening import discard_working
from tests.intake.judging import Judged

ROOT = Path(__file__).parents[2]
NEW_CHECK = {
    "type": "expect_column_values_to_be_between",
    "kwargs": {"column": "pounds", "max_value": 20_000},
    "meta": {"name": "lines_are_small", "message": "A line is large.", "on_failure": "block"},
}


@pytest.fixture
def upgrade(monkeypatch):
    """Call it to have the code's checksum change."""

    def upgraded():
        for module in (calendar, upgrading):
            monkeypatch.setattr(module, "code_checksum", lambda *parts: checksums.code_checksum(*parts) + "+")

    return upgraded


def add_check(monkeypatch):
    built_in, added = expectations._built_in, expectations.Expectation.model_validate(NEW_CHECK)
    monkeypatch.setattr(expectations, "_built_in", lambda s: built_in(s) + [added] * (s == "shipments"))


def test_a_new_check_takes_no_complete_month_back_and_judges_new_lines(bank, hook, upgrade, monkeypatch):
    bank.add_months([0.7, 0.7]).steps()
    upgrade()
    add_check(monkeypatch)
    bank.steps()
    assert bank.statuses()[:2] == ["complete"] * 2
    assert "lines_are_small" in bank.warnings()
    assert hook.messages == []
    discard_working(bank.folder)
    judged = Judged(bank.root).add_months([0.7], first=2)
    judged.steps()
    assert judged.statuses()[:3] == ["complete", "complete", "blocked"]
    judged.add_months([0.71], first=1).steps()
    assert judged.statuses()[:2] == ["complete", "blocked"]


@pytest.mark.slow
def test_an_upgrade_excuses_no_other_check_and_no_control_total(bank, upgrade):
    bank.add_months([0.7, 0.7, 0.7]).export("donations", "2023-02.csv", [("2023-02-01", "Main", 95_000)])
    bank.steps()
    upgrade()
    bank.write("control_totals.csv", "month,kind,pounds\n2023-03,donations,150000\n")
    bank.steps()
    assert bank.statuses()[:3] == ["complete", "complete", "blocked"]
    assert json.loads(bank.folder.ledger.read_bytes())["reported"] == []
    bank.add_settings("[inventory]\nmax_unrecorded_share = 0.01")
    bank.steps()
    assert bank.statuses()[:2] == ["complete", "blocked"]


@pytest.mark.slow
def test_an_export_corrected_along_with_an_upgrade_still_gets_its_correction(bank, hook, upgrade):
    bank.add_months([0.7, 0.7, 0.7, 0.99]).steps()
    upgrade()
    bank.add_months([0.7], first=3).steps()
    assert len(hook.messages) == 2
    assert "Correction" in hook.messages[1]


@pytest.mark.slow
@pytest.mark.parametrize("command", ["run", "rebuild"])
def test_an_edited_monitor_sends_nothing_about_complete_months(bank, hook, tmp_path, command):
    bank.add_settings("[alerts]\nlate_after_day = 0")
    bank.add_months([0.7, 0.7, 0.7, 0.99, 0.99]).steps()
    sent = bank.rows("SELECT alert_id, title, message, delivered_at FROM alerts")
    code = tmp_path / "code"
    for part in (*checksums.ALL_CODE, "fairshare_aliases"):
        shutil.copytree(ROOT / part, code / part)
    with (code / "solvers" / "drift" / "monitor.py").open("a", encoding="utf-8") as monitor:
        monitor.write(
            "\nfrom dataclasses import replace\n_advance = advance\n\n"
            "def advance(history, *more):  # it sees a drift in February, and in no other month\n"
            "    drift = 'behavior_change' if len(history) == 1 else None\n"
            "    return replace(_advance(history, *more), drift=drift, compared_with=1)\n"
        )
    subprocess.run(
        [sys.executable, "-m", "dagster_project", command, "--dir", bank.root], cwd=code, check=True
    )
    assert bank.values("SELECT month FROM open_findings") == [date(2023, 2, 1)]
    assert bank.rows("SELECT alert_id, title, message, delivered_at FROM alerts WHERE NOT muted") == sent
    assert len(hook.messages) == 1
