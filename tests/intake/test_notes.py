"""notes.csv, the command that adds to it, and what a note does to alerts."""

import csv
import shlex
from datetime import date

import pytest

from dagster_project.errors import UsageError
from dagster_project.intake.notes import read_notes, unread_notes
from dagster_project.network.files import read_network
from dagster_project.settings import load_settings
from tests.banks import Bank, assert_same_tables

MARCH, APRIL = date(2023, 3, 1), date(2023, 4, 1)


def notes(bank, content=None):
    if content is not None:
        bank.write("notes.csv", content)
    settings = load_settings(bank.folder)
    return read_notes(bank.folder, settings, read_network(bank.folder.network, settings).names)


def test_months_as_excel_saves_them(bank):
    ways = ["2023-03", "Mar-23", "23-Mar", "3/1/2023", "3/1/23", "01/03/2023", "01.03.2023", "3/14/2023"]
    ways += [
        "14/03/2023",
        "2023-03-14",
        "1-Mar-23",
        "March 2023",
        "44986",
        "3/1/2023 0:00",
        '"March 9, 2023"',
    ]
    read = notes(bank, "month,note\n" + "".join(f"{way},Storm\n" for way in ways))
    assert [note["month"] for note in read] == [MARCH] * len(ways)


@pytest.mark.parametrize(
    ("encoding", "delimiter"), [("utf-8-sig", ","), ("cp1252", ","), ("cp1252", ";"), ("utf-16", "\t")]
)
def test_files_as_excel_saves_them_are_read_and_added_to(bank, encoding, delimiter):
    lines = ["Month|Note|Exceptional|Who|", 'Mar-23|"Total loss: café, ""Ash""\nand more"|TRUE|Jo|', "||||"]
    (first,) = notes(bank, "\r\n".join(lines).replace("|", delimiter).encode(encoding))
    assert (first["note"], first["exceptional"]) == ('Total loss: café, "Ash" and more', True)
    bank.cli("note", "2023-04", "Pantry → closed; gone", "--to", "2023-06", "--county", "dale county")
    assert notes(bank)[0] == first
    added = [notes(bank)[1][name] for name in ("month", "note", "to_month", "county", "exceptional")]
    assert added == [APRIL, "Pantry → closed; gone", date(2023, 6, 1), "Dale", False]
    assert "Jo" in bank.folder.notes.read_text("utf-16" if encoding == "utf-16" else "utf-8")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (",The truck broke down and nothing went out at all,,,", "month is blank"),
        ("2023-03,,,,", "note is blank"),
        ("4/5/2023,Storm,,,", "either of two months"),
        ("2023-03,Storm, then a flood,,", "quotation marks"),
        ("2023-03,Storm,2023-02,,", "Swap them"),
        ("2023-03,Storm,,Dail,", '"Dale"'),
        ("2023-03,Storm,,,maybe", "Write yes"),
        ("2023-03,Storm,,,,yes", "more cells"),
        ('2023-03,"Storm,,,\n2023-04,Calm,,,', "quotation mark"),
    ],
)
def test_a_bad_line_is_named_with_its_cause(bank, line, cause):
    with pytest.raises(UsageError, match=f"notes.csv, line 3: .*{cause}"):
        notes(bank, f"month,note,to_month,county,exceptional\n2023-01,Fine,,,\n{line}\n")


def test_a_misspelt_column_is_not_passed_over(bank):
    with pytest.raises(UsageError, match="Rename it to exceptional"):
        notes(bank, "month,note,exeptional\n2023-03,Storm,yes\n")


def test_other_notes_in_the_folder_stop_nothing(bank):
    bank.write("notes.txt", "Call the auditor")
    bank.write("Notes.xlsx", b"PK")
    assert notes(bank) == []
    assert "Notes.xlsx is not read" in unread_notes(bank.folder)[0]
    bank.write("notes.csv.txt", "month,note")
    with pytest.raises(UsageError, match=r"notes.csv.txt is not read"):
        notes(bank)


def test_the_command_writes_no_formula_no_repeat_and_nothing_wrong(bank):
    bank.cli("note", "2023-03", "=1+1")
    bank.cli("note", "2023-03", "=1+1", "--exceptional")
    assert [(note["note"], note["exceptional"]) for note in notes(bank)] == [("=1+1", True)]
    before = bank.folder.notes.read_text()
    assert not any(cell.startswith("=") for row in csv.reader(before.splitlines()) for cell in row)
    assert '"Dale"' in bank.cli("note", "2023-03", "Closed", "--county", "Dail", status=2).output
    assert "start_month" in bank.cli("note", "2013-03", "Closed", status=2).output
    assert bank.folder.notes.read_text() == before


def test_a_note_explains_an_alert_and_sends_no_correction(bank, hook):
    bank.add_months([0.7, 0.7, 0.7, 0.99]).steps()
    ((alert_id, message),) = bank.rows("SELECT alert_id, message FROM alerts")
    figures = bank.rows("FROM county_service")
    program, *command = shlex.split(message.splitlines()[-1])
    assert (program, command) == ("fairshare", ["note", "2023-04", "what happened"])
    bank.cli(*command, "--exceptional")
    bank.steps()
    assert len(hook.messages) == 1
    assert bank.rows("FROM county_service") == figures
    assert bank.values("SELECT drift FROM region_shifts") == [None] * 4
    assert bank.rows("SELECT alert_id, message, closed_at IS NOT NULL FROM alerts") == [
        (alert_id, message, True)
    ]
    assert bank.rows("SELECT alert_id, note FROM alert_notes") == [(alert_id, "what happened")]
    assert bank.rows("FROM open_findings") == []


@pytest.mark.slow
def test_notes_added_and_taken_away_end_as_a_fresh_run(bank, tmp_path, hook):
    shares = [0.7, 0.7, 0.7, 0.99, 0.99]
    fresh = Bank.small(tmp_path / "fresh").add_months(shares)
    bank.add_months(shares).steps()
    for each in (bank, fresh):
        each.write("notes.csv", "month,note,exceptional\n2023-04,A food drive,yes\n2023-05,New truck,\n")
    bank.steps()
    assert len(hook.messages) == 1  # the change now shows in May, and its readers have had it
    assert bank.rows("SELECT month(month) FROM alerts WHERE muted") == [(5,)]
    fresh.steps()
    assert "Noted for May 2023: New truck" in hook.messages[1]
    assert_same_tables(bank.tables(), fresh.tables())
    fresh.folder.notes.unlink()
    fresh.steps()
    assert hook.messages[2].count("In April 2023")
    assert "Correction" not in hook.messages[2]
