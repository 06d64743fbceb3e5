"""`fairshare check`."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from dagster_project.cli import main
from tests.intake.judging import Judged

CASE = Path(__file__).parents[1] / "cases" / "line-items"
HEADER = "date,facility,county,pounds\n"
LINE = "2024-01-05,Main,Greene,100\n"


def check(folder, file, *arguments):
    return CliRunner().invoke(
        main, ["check", str(file), "--dir", str(folder), *arguments], catch_exceptions=False
    )


def written(folder, text, name="export.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def test_good_file_is_shown_and_nothing_stored(tmp_path):
    folder = shutil.copytree(CASE, tmp_path / "data")
    before = sorted(folder.rglob("*"))
    result = check(tmp_path, folder / "inbox" / "shipments" / "GREENE Q1.csv")
    assert result.exit_code == 0
    assert all(
        text in result.stdout for text in ("Pickup Delivery Date", "2024-02", "32,204", "`skip`: 3 lines")
    )
    assert sorted(folder.rglob("*")) == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("good_lines", "bad_line", "status", "verdicts"),
    [
        (199, "2023-01-05,Main,Brich,100", 0, ["warns"]),
        (198, "2023-01-05,Main,Brich,1", 1, ["blocks"]),
        (400, "2023-01-05,Main,Brich,900", 1, ["blocks"]),
        (5, "2022-12-05,Main,Brich,100", 0, ["before start_month", "ok"]),
    ],
)
def test_exit_status_says_whether_a_month_would_block(bank, good_lines, bad_line, status, verdicts):
    good = [f"2023-01-05,Main,{('Ash', 'Birch')[line % 2]},100\n" for line in range(good_lines)]
    file = written(bank.root, f"{HEADER}{bad_line}\n{''.join(good)}")
    result = check(bank.root, file, "--format", "json")
    shown = json.loads(result.stdout)
    assert (result.exit_code, [month["verdict"] for month in shown["months"]]) == (status, verdicts)
    assert '"Brich" = "Birch" under [aliases]' in shown["rejected"][0]["reason"]


@pytest.mark.slow
def test_check_foretells_what_a_run_does_with_the_other_files(tmp_path):
    bank = Judged.small(tmp_path / "bank").add_months([0.7, 0.7])
    bank.steps()
    stored = {path: path.read_bytes() for path in bank.folder.private.rglob("*") if path.is_file()}
    undated = [
        ("", "Main", "Ash", 1),
        ("2023-01-01", "Main", "Ash", 5),
        *[("2023-02-09", "Main", "Ash", 1)] * 400,
    ]
    cases = [
        ("2023-02.csv", [("2023-02-01", "Main", "Ash", 900_000)], "blocks", "more left Main"),
        (
            "2023-02.csv",
            [(f"2023-02-{day:02}", "Main", "Ash", 900) for day in range(1, 12)],
            "waits",
            "no shipments",
        ),
        ("other.csv", [("2023-01-01", "Main", "Ash", 5)], "blocks", "different totals"),
        ("2023-01.csv", undated, "blocks", "could not be used"),
    ]
    for index, (name, rows, verdict, told) in enumerate(cases):
        copy = Judged(bank.copy_to(tmp_path / str(index)).root)
        result = check(
            bank.root, shutil.copy(copy.export("shipments", name, rows), tmp_path), "--format", "json"
        )
        month = json.loads(result.stdout)["months"][0]
        copy.steps()
        assert (month["verdict"], result.exit_code) == (verdict, verdict == "blocks")
        assert told in month["reason"] == copy.reason(month["month"])
    assert stored == {path: path.read_bytes() for path in bank.folder.private.rglob("*") if path.is_file()}


def test_direct_food_and_lines_with_no_place_are_shown_without_rounding_errors(bank):
    bank.add_settings(
        '[exports.shipments]\ndirect = { "Program" = ["Retail"] }\n[destinations]\nblank = "outside"'
    )
    lines = ["Ash,0.1,Retail", "Ash,0.2,Retail", "Birch,1100.1,Dock", ",2200.2,Dock"]
    file = written(
        bank.root, "date,county,pounds,Program\n" + "".join(f"2023-01-05,{line}\n" for line in lines)
    )
    result = check(bank.root, file, "--format", "csv")
    (month,) = csv.DictReader(result.stdout.splitlines())
    assert [month[key] for key in ("pounds", "direct_pounds", "no_place_pounds")] == [
        "3300.6",
        "0.3",
        "2200.2",
    ]
    assert "With no place: 1 line, 2,200.2 lb." in result.stderr
    assert "The month has no donations" in result.stderr


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("a.csv", HEADER + LINE, "shipments"),
        ("a.csv", "date,origin,destination,pounds\n2024-01-05,Main,Annex,5\n", "transfers"),
        ("a.csv", "date,facility,pounds\n2024-01-05,Main,5\n", "donations"),
        ("a.csv", "date,donor,county,facility,pounds\n2024-01-05,Farm,Greene,Main,5\n", "donations"),
        ("a.csv", "date,facility,zip,pounds\n2024-01-05,Main,27601,5\n", "shipments"),
        ("a.csv", "date,donor,zip,facility,pounds\n2024-01-05,Farm,27601,Main,5\n", "donations"),
        ("stock.csv", "date,facility,zip,pounds\n2024-01-05,Main,27601,5\n", "inventory"),
        ("stock.csv", "date,facility,pounds\n2024-01-05,Main,5\n", "inventory"),
    ],
)
def test_kind_is_told_from_the_file_even_without_a_data_folder(tmp_path, name, text, kind):
    result = check(tmp_path, written(tmp_path, text, name), "--format", "json")
    shown = json.loads(result.stdout)
    assert (result.exit_code, shown["kind"], shown["names_checked"]) == (0, kind, False)


def test_file_is_tried_before_the_network_is_filled_in(tmp_path):
    CliRunner().invoke(main, ["init", "--dir", str(tmp_path), "--start-month", "2024-01"])
    result = check(tmp_path, written(tmp_path, HEADER + LINE + "2024-01-31,Main,Total,100\n"))
    assert "Pounds by destination: Greene 100\n" in result.stdout
    assert "lists no facilities yet" in result.stderr


def test_unreadable_file_exits_with_the_setting_to_write(tmp_path):
    result = check(tmp_path, written(tmp_path, "date,facility,county,Weight,Net Weight\n"))
    assert result.exit_code == 1
    assert 'pounds = "Net Weight"' in result.stderr


@pytest.mark.parametrize("file", ["network/lanes.csv", "fairshare.toml"])
def test_settings_and_network_are_checked_together(tmp_path, file):
    result = check(tmp_path, CASE / file, "--format", "csv")
    assert result.stdout.split() == ["table,lines", "facilities,2", "counties,6", "lanes,6", "distances,0"]
