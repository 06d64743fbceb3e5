"""Which pages are written, and when."""

import os
from datetime import date

import pytest

from dagster_project import report
from dagster_project.report import pages
from dagster_project.report.fingerprints import LEFT_OUT
from dagster_project.warehouse.checksums import code_files
from dagster_project.warehouse.tables import declared
from tests.banks import Bank
from tests.report.pages import alter_history, rerun, text_of, written

MONTHS = ["2023-01", "2023-02", "2023-03", "2023-04"]


@pytest.fixture
def bank(four_months, tmp_path):
    return four_months.copy_to(tmp_path / "copy")


@pytest.fixture
def drawn(monkeypatch):
    """The months whose contents were gathered."""
    months, gather = [], pages.month_contents

    def noting(db, history, common):
        months.append(f"{history[-1]['month']:%Y-%m}")
        return gather(db, history, common)

    monkeypatch.setattr(pages, "month_contents", noting)
    return months


def contents(bank):
    return {path.name: path.read_bytes() for path in bank.folder.reports.iterdir() if path.suffix != ".xlsx"}


def test_a_second_run_writes_nothing_and_draws_only_the_index(bank, drawn):
    assert rerun(bank) == []
    assert drawn == ["2023-04"]


@pytest.mark.slow
def test_a_new_month_leaves_earlier_pages_alone_and_equals_a_fresh_report(bank, drawn, tmp_path):
    assert rerun(bank.add_months([1.0], first=4)) == ["2023-05", "index"]
    assert drawn == ["2023-05"]
    fresh = Bank.small(tmp_path / "fresh").add_months([0.7, 0.7, 0.7, 1.0, 1.0])
    rerun(fresh)
    assert contents(bank) == contents(fresh)


@pytest.mark.slow
def test_a_restated_month_is_rewritten_with_those_after_it(bank):
    assert rerun(bank.add_months([0.66], first=2)) == ["2023-03", "2023-04", "index"]
    assert "34% of the food was left over" in text_of(bank, "2023-03")


def test_missing_and_damaged_pages_are_written_again(bank):
    before, reports = contents(bank), bank.folder.reports
    (reports / "2023-01.html").unlink()
    (reports / "index.html").write_bytes(b"\xff")
    altered = reports / "2023-02.html"
    times = altered.stat()
    altered.write_bytes(altered.read_bytes().replace(b"70%", b"90%"))
    os.utime(altered, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert written(bank) == ["2023-01", "2023-02", "index"]
    assert contents(bank) == before


@pytest.mark.slow
@pytest.mark.parametrize("notes", [b"", b"\xff\xfe{", b"[1]", b"null"])
def test_damaged_notes_cost_only_time(bank, drawn, notes):
    (bank.folder.private / "reports.json").write_bytes(notes)
    assert written(bank) == []
    assert drawn == MONTHS


@pytest.mark.slow
def test_a_new_name_or_target_reaches_every_page(bank):
    bank.write("fairshare.toml", bank.folder.settings.read_text().replace("Small Bank", "Tiny Bank"))
    assert rerun(bank) == [*MONTHS, "index"]
    assert "Tiny Bank" in text_of(bank, "2023-01")
    bank.add_settings("[target]\nweights = [0.5, 0.4, 0.1]")
    assert rerun(bank) == [*MONTHS, "index"]
    assert "equity 50%" in text_of(bank, "2023-01")


def test_a_new_design_draws_every_page_again(bank, drawn, monkeypatch):
    monkeypatch.setattr(pages, "code_checksum", lambda *parts: sorted(code_files(*parts)))
    covered = {name.rpartition("/")[2] for name in pages.design_fingerprint()}
    assert {"base.html", "report.css", "maps.js", "verdict.py", "counties.sql", "outlines.py"} <= covered
    monkeypatch.setattr(report, "DESIGN", "another")
    written(bank)
    assert drawn == MONTHS


@pytest.mark.parametrize(
    ("table", "redrawn"), [("SELECT DATE '2023-03-01' AS month, 1", MONTHS[2:]), ("SELECT 1", MONTHS)]
)
def test_a_new_table_counts_without_being_listed(bank, drawn, table, redrawn):
    alter_history(bank, f"CREATE TABLE novel AS {table}")
    written(bank)
    assert drawn == redrawn


def test_only_tables_that_exist_are_left_out_of_the_fingerprints():
    assert LEFT_OUT.keys() - {table.name for table in declared()} == {"page_years"}


def test_the_report_shows_the_stored_alert(bank):
    alter_history(bank, "UPDATE alerts SET title = 'As it was stored', title_now = NULL")
    assert written(bank) == ["2023-04", "index"]
    assert "As it was stored" in text_of(bank)


def test_a_new_warning_changes_its_month_alone(bank, drawn):
    alter_history(bank, "INSERT INTO data_warnings VALUES ('2023-02-01', 'inventory', 'odd', 'Count again.')")
    assert written(bank) == ["2023-02"]
    assert drawn == MONTHS[1:]
    assert "Count again. (odd)" in text_of(bank, "2023-02")


@pytest.mark.slow
def test_a_month_that_is_no_longer_complete_loses_its_figures_until_it_is(bank):
    before = contents(bank)
    bank.export("shipments", "2023-03.csv", [(date(2023, 3, 1), "Main", "Nowhere", 70_000)])
    assert rerun(bank) == ["2023-03", "2023-04", "index"]
    for month, state in (("2023-03", "blocked"), ("2023-04", "waiting")):
        assert f"withdrawn. It is now {state}. {' '.join(bank.reason(month).split())}" in text_of(bank, month)
        assert b"100,000 lb" not in contents(bank)[f"{month}.html"]
    assert (
        "March 2023 is blocked by a problem in its data, so this page still shows February 2023"
        in text_of(bank)
    )
    assert " ".join(bank.reason("2023-03").split()) in text_of(bank)
    assert written(bank) == []

    rerun(bank.add_months([0.7], first=2))
    assert contents(bank) == before


@pytest.mark.slow
def test_other_files_are_left_alone_and_a_month_before_the_start_is_withdrawn(bank):
    theirs = {"2022-12.html": b"<p>Ours</p>", "2023-13.html": b"", "notes.txt": b"Keep"}
    theirs["2023-01 - Copy.html"] = contents(bank)["2023-01.html"]
    for name, content in theirs.items():
        bank.write(f"reports/{name}", content)
    bank.write("fairshare.toml", bank.folder.settings.read_text().replace("2023-01", "2023-02"))
    rerun(bank)
    assert "It is no longer part of the history" in text_of(bank, "2023-01")
    assert theirs.items() <= contents(bank).items()
