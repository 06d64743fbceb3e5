"""Next month's plan on the index, and its workbook."""

from pathlib import Path

import pytest

from dagster_project.planning.next_month import next_month
from dagster_project.report import outlook, write_reports
from dagster_project.settings import load_settings
from dagster_project.warehouse.history import open_history
from solvers.values import SolverError
from tests.report.pages import text_of


@pytest.fixture
def bank(four_months, tmp_path):
    return four_months.copy_to(tmp_path / "copy")


def told(bank):
    said = []
    write_reports(bank.folder, said.append)
    return " ".join(said)


def workbooks(bank):
    return sorted(path.name for path in bank.folder.reports.glob("*.xlsx"))


def test_the_index_has_each_countys_usual_pounds_and_target(four_months):
    with open_history(four_months.folder) as db:
        plan = next_month(db, load_settings(four_months.folder))
    text = text_of(four_months)
    assert "A target for each county May 2023" in text
    for row in plan.counties:
        assert f"{row['county']} {row['usual_lbs']:,.0f} lb {row['target_lbs']:,.0f} lb" in text
    assert "Next month" not in text_of(four_months, "2023-04")


def test_a_gentle_plan_gives_its_pace_once_and_starts_from_the_recent_months(finished):
    demo = finished("demo")
    with open_history(demo.folder) as db:
        plan = next_month(db, load_settings(demo.folder))
    text = text_of(demo)
    assert text.count(plan.pace) == 1
    for row in plan.counties:
        assert f"{row['county']} {row['recent_lbs']:,.0f} lb {row['target_lbs']:,.0f} lb" in text


def test_an_unchanged_plan_leaves_its_workbook_alone(bank, monkeypatch):
    monkeypatch.delattr(outlook, "write_next_month")
    assert told(bank) == ""
    assert workbooks(bank) == ["next-month.xlsx"]


@pytest.mark.parametrize("error", [SolverError("No plan."), KeyError("No plan.")])
def test_a_failure_to_plan_costs_the_plan_and_its_old_workbook_but_not_the_report(bank, monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(outlook, "next_month", fail)
    assert "No plan." in told(bank)
    assert "Next month could not be planned." in text_of(bank)
    assert "County by county" in text_of(bank)
    assert workbooks(bank) == []


def test_a_workbook_held_open_gets_a_new_one_beside_it_until_it_is_closed(bank, monkeypatch):
    (bank.folder.reports / "next-month.xlsx").write_bytes(b"An older plan")
    replace = Path.replace

    def refuse(draft, target):
        if target.name == "next-month.xlsx":
            raise PermissionError(13, "The process cannot access the file")
        return replace(draft, target)

    with monkeypatch.context() as held:
        held.setattr(Path, "replace", refuse)
        held.setattr("time.sleep", lambda _: None)
        assert "out of date" in told(bank)
    assert "in the workbook next-month (new).xlsx" in text_of(bank)
    assert told(bank) == ""
    assert workbooks(bank) == ["next-month.xlsx"]
