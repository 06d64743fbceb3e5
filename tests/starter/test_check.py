"""`fairshare check`."""

import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from dagster_project.cli import main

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


@pytest.mark.parametrize(
    ("good_lines", "bad_line", "status", "verdicts"),
    [
        (199, "2024-01-05,Main,Green,100", 0, ["warns"]),
        (198, "2024-01-05,Main,Green,1", 1, ["blocks"]),
        (400, "2024-01-05,Main,Green,900", 1, ["blocks"]),
        (5, "2023-12-05,Main,Green,100", 0, ["before start_month", "ok"]),
        (5, ",Main,Green,100", 1, ["ok", "blocks"]),
    ],
)
def test_exit_status_says_whether_a_month_would_block(tmp_path, good_lines, bad_line, status, verdicts):
    file = written(tmp_path, f"{HEADER}{bad_line}\n{LINE * good_lines}")
    result = check(CASE, file, "--format", "json")
    assert (result.exit_code, [month["verdict"] for month in json.loads(result.stdout)["months"]]) == (
        status,
        verdicts,
    )
    assert all(text in check(CASE, file).stdout for text in ("line 2", '"Green" = "Greene" under [aliases]'))


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("a.csv", HEADER + LINE, "shipments"),
        ("a.csv", "date,origin,destination,pounds\n2024-01-05,Main,Annex,5\n", "transfers"),
        ("a.csv", "date,facility,pounds\n2024-01-05,Main,5\n", "donations"),
        ("a.csv", "date,donor,county,facility,pounds\n2024-01-05,Farm,Greene,Main,5\n", "donations"),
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
