"""Files that cannot be read, or not yet."""

import os
import sys
from datetime import date
from pathlib import Path

import pytest

from dagster_project.errors import FairshareError
from dagster_project.intake import inbox
from dagster_project.warehouse.opening import discard_working
from tests.banks import NEED, RECORDS, Bank, assert_same_tables
from tests.intake.judging import FEB, JAN, MAR, ash, shipped


def test_a_note_in_the_inbox_holds_no_month(donated):
    donated.export("shipments", "jan.csv", [ash(JAN, 5)])
    donated.write("inbox/shipments/notes.txt", "hello")
    donated.steps()
    assert shipped(donated) == [5]


def test_a_lost_ledger_is_not_taken_for_an_empty_history(judged):
    judged.add_months([0.7]).steps()
    judged.folder.ledger.unlink()
    with pytest.raises(FairshareError, match="restore it from a backup"):
        judged.steps()
    assert judged.statuses()[0] == "complete"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems store only valid names")
def test_a_file_name_that_is_not_unicode(donated):
    donated.export("shipments", os.fsdecode(b"caf\xe9.csv"), [ash(JAN, 5)])
    donated.steps()
    assert shipped(donated) == [5]


def test_a_file_that_can_never_be_opened_alerts(bank, monkeypatch):
    bank.export("donations", "all.csv", [(month, "Main", 1000) for month in (JAN, FEB, MAR)])
    path, read = bank.export("shipments", "jan.csv", [ash(JAN, 5)]), Path.read_bytes

    def refuse(self):
        if self == path:
            raise PermissionError(13, "Permission denied")
        return read(self)

    monkeypatch.setattr(Path, "read_bytes", refuse)
    monkeypatch.setattr(inbox, "LONGEST_COPY_SECONDS", 0)
    bank.steps()
    assert "Permission denied" in bank.values("SELECT message FROM alerts WHERE kind = 'data_problem'")[0]


def test_an_unreadable_file_harms_no_stored_month(bank):
    bank.add_months([0.7, 0.7]).steps()
    before = bank.tables(without=(*RECORDS, "source_files"))
    bank.write("inbox/shipments/2023-01.csv", b"PK\x03\x04 cut off")
    bank.write("inbox/stray.csv", "date,facility,pounds\n")
    bank.write("inbox/shipments/~$open.xlsx", b"lock")
    output = bank.cli("run", status=1).output
    assert "inbox/shipments/2023-01.csv" in output
    assert "inbox/stray.csv is in no export's folder" in output
    assert_same_tables(bank.tables(without=(*RECORDS, "source_files")), before)
    assert bank.values("SELECT kind FROM alerts") == ["data_problem"] * 2


@pytest.mark.parametrize(
    "lines",
    [[ash(FEB, 400)], [(date(2023, 2, day), "Main", county, 9) for day in (3, 17, 24) for county in NEED]],
    ids=["a county is missing", "a week is missing"],
)
def test_a_new_month_is_held_when_one_of_its_files_is_unreadable(judged, lines):
    judged.add_months([0.7])
    judged.export("donations", "feb.csv", [(FEB, "Main", 1000)])
    judged.export("shipments", "feb.csv", lines)
    judged.write("inbox/shipments/feb-others.xlsx", b"PK\x03\x04 cut off")
    judged.steps()
    assert judged.statuses()[:2] == ["complete", "blocked"]
    assert "feb-others.xlsx" in judged.reason("2023-02")


def test_a_rebuild_keeps_the_months_that_an_unreadable_file_did_not_hold(donated):
    donated.export("shipments", "jan.csv", [ash(JAN, 5)])
    Bank(donated.root).steps()
    donated.write("inbox/shipments/broken.xlsx", b"PK\x03\x04 cut off")
    discard_working(donated.folder)
    donated.steps()
    assert shipped(donated) == [5]


def test_a_file_that_is_still_being_copied_is_left_for_the_next_run(donated, monkeypatch):
    path = donated.export("shipments", "jan.csv", [ash(JAN, 500)])

    def copy_goes_on(_seconds):
        with path.open("a") as file:
            file.write("2023-01-01,Main,Birch,100\n")

    with monkeypatch.context() as patch:
        patch.setattr(inbox, "sleep", copy_goes_on)
        assert not donated.steps().read_everything
    assert not donated.rows("FROM shipments")
    donated.steps()
    assert shipped(donated) == [600]
