"""Files that cannot be read, or not yet."""

import os
import shutil
import sys
from datetime import date
from pathlib import Path

import pytest

from dagster_project.errors import FairshareError
from dagster_project.folder import UnreachableError, visible_files
from dagster_project.intake import inbox
from dagster_project.orchestration.running import run_folder
from dagster_project.warehouse.opening import discard_working
from tests.banks import NEED, RECORDS, Bank, assert_same_tables, month_lines
from tests.intake.judging import FEB, JAN, MAR, Judged, ash, shipped


def test_a_note_in_the_inbox_holds_no_month(donated):
    donated.export("shipments", "jan.csv", [ash(JAN, 5)])
    donated.write("inbox/shipments/notes.txt", "hello")
    donated.steps()
    assert shipped(donated) == [5]


@pytest.mark.slow
def test_a_lost_ledger_is_not_taken_for_an_empty_history(judged):
    judged.add_months([0.7]).steps()
    judged.folder.ledger.unlink()
    with pytest.raises(FairshareError, match="restore it from a backup"):
        judged.steps()
    assert judged.statuses()[0] == "complete"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems store only valid names")
@pytest.mark.slow
def test_a_file_name_that_is_not_unicode(donated):
    donated.export("shipments", os.fsdecode(b"caf\xe9.csv"), [ash(JAN, 5)])
    donated.steps()
    assert shipped(donated) == [5]


@pytest.mark.slow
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


@pytest.mark.slow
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
@pytest.mark.slow
def test_a_new_month_is_held_when_one_of_its_files_is_unreadable(judged, lines):
    judged.add_months([0.7])
    judged.export("donations", "feb.csv", [(FEB, "Main", 1000)])
    judged.export("shipments", "feb.csv", lines)
    judged.write("inbox/shipments/feb-others.xlsx", b"PK\x03\x04 cut off")
    judged.steps()
    assert judged.statuses()[:2] == ["complete", "blocked"]
    assert "feb-others.xlsx" in judged.reason("2023-02")


@pytest.mark.slow
def test_a_rebuild_keeps_the_months_that_an_unreadable_file_did_not_hold(donated):
    donated.export("shipments", "jan.csv", [ash(JAN, 5)])
    Bank(donated.root).steps()
    donated.write("inbox/shipments/broken.xlsx", b"PK\x03\x04 cut off")
    discard_working(donated.folder)
    donated.steps()
    assert shipped(donated) == [5]


@pytest.mark.slow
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


def forbid(monkeypatch, path, method="read_bytes"):
    """As for a user without the permission, which no file mode achieves for an administrator."""
    action, access = getattr(Path, method), os.access

    def refuse(self):
        if self == path:
            raise PermissionError(13, "Permission denied")
        return action(self)

    monkeypatch.setattr(Path, method, refuse)
    monkeypatch.setattr(os, "access", lambda p, *more, **options: p != path and access(p, *more, **options))


def test_a_month_waits_for_a_file_that_may_not_be_read_though_it_shows_no_gap(bank, hook, monkeypatch):
    monkeypatch.setenv("FAIRSHARE_TODAY", "2023-03-20")
    bank.add_months([0.7, 0.7]).add_settings('[exports.shipments]\noverlap = "add"')
    with monkeypatch.context() as patch:
        forbid(patch, bank.export("shipments", "mobile.csv", [(FEB, "Main", "Ash", 900)]))
        bank.steps()
    assert bank.statuses()[:2] == ["complete", "waiting"]
    (message,) = hook.messages
    assert "mobile.csv cannot be opened" in message
    assert bank.values("SELECT kind FROM alerts") == ["data_problem"]
    judged = Judged(bank.root)
    judged.steps()
    assert shipped(judged)[1] == sum(line[3] for line in month_lines(FEB, 0.7)["shipments"][:4]) + 900


@pytest.mark.parametrize("folder", ["shipments", "combined"])
@pytest.mark.slow
def test_a_month_whose_only_export_is_damaged_is_not_late_or_to_be_skipped(bank, monkeypatch, folder):
    monkeypatch.setenv("FAIRSHARE_TODAY", "2023-02-20")
    bank.write(f"inbox/{folder}/2023-01.xlsx", b"PK\x03\x04 cut off")
    bank.export("donations", "2023-01.csv", [(JAN, "Main", 1000)])
    bank.steps()
    assert bank.values("SELECT title FROM alerts") == [f"inbox/{folder}/2023-01.xlsx could not be read"]
    assert "2023-01.xlsx" in bank.reason("2023-01")
    assert not any(advice in bank.reason("2023-01") for advice in ("skip", "accept"))


def test_a_folder_that_cannot_be_listed_is_not_taken_for_an_empty_one(bank, monkeypatch):
    forbid(monkeypatch, bank.folder.inbox / "inventory", "iterdir")
    with pytest.raises(UnreachableError, match="inventory cannot be opened: Permission denied"):
        visible_files(bank.folder.inbox)


@pytest.mark.skipif(sys.platform == "win32", reason="making a link takes a privilege there")
@pytest.mark.parametrize("name", ["inbox", "inbox/shipments"])
def test_a_link_to_a_missing_share_fails_the_run_and_is_not_late(bank, hook, tmp_path, name):
    shutil.rmtree(bank.root / name, ignore_errors=True)
    (bank.root / name).symlink_to(tmp_path / "share")
    with pytest.raises(FairshareError, match="link to a place that is not there"):
        run_folder(bank.root)
    (message,) = hook.messages
    assert "connect the drive" in message
