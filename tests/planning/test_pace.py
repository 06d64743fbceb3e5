import re

import duckdb
import openpyxl
import pytest

from dagster_project.planning.next_month import write_next_month
from tests.planning.test_next import NEXT, by_county, coming

RECENT = {"Ash": 45_000, "Birch": 15_000, "Cedar": 10_000, "Dale": 19_000, "Elm": 11_000}


def altered(bank, tmp_path, *statements):
    """A copy of the bank, with its history as these statements leave it."""
    bank = bank.copy_to(tmp_path / "bank")
    with duckdb.connect(bank.folder.snapshot) as db:
        for statement in statements:
            db.execute(statement)
    return bank


def moves(rows, column="received_lbs"):
    received = by_county(rows, column)
    total = sum(received.values())
    return {county: received[county] / total / (lbs / 100_000) - 1 for county, lbs in RECENT.items()}


@pytest.mark.parametrize("more", [(), ("--catch-up", "2"), ("--weights", "0,0.9,0.1")])
def test_no_part_moves_by_more_than_the_limit(steady, more):
    plan = steady.json(*NEXT, "--max-change", "5%", "--capacity", "stated", *more)
    assert (plan["max_change"], plan["figures"]["left_lbs"]) == (0.05, 0)
    for column in ("received_lbs", "low_received_lbs", "high_received_lbs"):
        assert max(map(abs, moves(plan["counties"], column).values())) == pytest.approx(0.05)
    assert by_county(plan["counties"], "part_change") == pytest.approx(
        moves(plan["counties"]) | {"Fir": None}, abs=1e-6
    )


def test_the_setting_reaches_the_command_the_report_and_the_workbook(steady, tmp_path):
    bank = steady.copy_to(tmp_path / "bank")
    bank.add_settings("[planning]\nmax_change = 0.15")
    plan, found = bank.json(*NEXT), coming(bank)
    assert plan == steady.json(*NEXT, "--max-change", "0.15")
    assert by_county(found.counties, "target_lbs") == by_county(plan["counties"])
    assert by_county(plan["counties"])["Fir"] == pytest.approx(0.15 * 5000)
    assert f"about {plan['months_to_fair_shares']} months" in found.pace
    book = openpyxl.load_workbook(write_next_month(tmp_path / "plan.xlsx", found))
    assert found.pace in [row[0] for row in book["Summary"].values]
    header, *rows = book["Counties"].values
    assert {row[0]: row[header.index("Part moves %")] for row in rows}["Cedar"] == pytest.approx(15)
    assert bank.json(*NEXT, "--max-change", "none") == steady.json(*NEXT)
    assert bank.json("plan", "--weights", "0.3,0.7,0")["max_change"] is None


def test_only_a_harsh_plan_names_the_setting(steady, alone):
    assert "max_change" not in steady.cli(*NEXT).stdout
    words = alone.cli(*NEXT, "--capacity", "stated").stdout
    assert "Birch (+500%)" in words
    assert words.count("max_change = 0.15 under [planning]") == 1


def test_a_part_that_must_move_by_more_is_named(steady, tmp_path):
    bank = altered(steady, tmp_path, "UPDATE counties SET capacity_lbs = 5000 WHERE county = 'Cedar'")
    plan = bank.json(*NEXT, "--max-change", "0.15")
    assert plan["figures"]["left_lbs"] == 0
    assert re.findall(r"(\w+) \((.\d+)%\)", plan["pace"]) == [("Cedar", "-50")]


@pytest.mark.parametrize(("since", "most"), [("2023-02-01", 0.85 * 7000), ("2023-01-01", 1.15 * 3000)])
def test_a_county_whose_pantry_closed_is_sent_as_little_more_as_the_limit_allows(
    steady, tmp_path, since, most
):
    bank = altered(
        steady,
        tmp_path,
        "UPDATE counties SET area = NULL",
        "UPDATE county_service SET received_lbs = if(county = 'Birch', 3000, 57000) "
        f"WHERE county IN ('Ash', 'Birch') AND month >= '{since}'",
        "INSERT INTO county_changes BY NAME SELECT DATE '2023-03-01' AS month, 'Birch' AS county, "
        f"DATE '{since}' AS since, 15000 AS usual_lbs, 3000 AS received_lbs, false AS retreat",
    )
    plan = bank.json(*NEXT, "--max-change", "0.15", "--capacity", "stated")
    assert by_county(plan["counties"])["Birch"] == pytest.approx(most)


def test_a_bound_that_only_the_limit_rules_out_says_so(alone):
    bounds = ("--max-inequity", "0", "--max-left", "0", "--capacity", "stated")
    assert "--max-change none" in alone.cli(*NEXT, "--max-change", "0.15", *bounds, status=2).stderr


@pytest.mark.parametrize("text", ["0", "-0.1", "15", "nan", "inf", "slow", ""])
def test_a_wrong_limit(alone, text):
    assert "such as 0.15 or 15%" in alone.cli(*NEXT, "--max-change", text, status=2).stderr


@pytest.mark.parametrize("working", [2000, 50_000])
def test_working_stock_covers_a_low_month_as_far_as_it_goes(steady, tmp_path, working):
    bank = altered(steady, tmp_path, f"UPDATE inventory SET closing_lbs = {working}, working_lbs = {working}")
    plan, found = bank.json(*NEXT), coming(bank)
    assert found.low_lbs < 85_000
    assert plan["low"]["supply_lbs"] == pytest.approx(min(found.low_lbs + working, 90_000))
    is_whole = by_county(plan["counties"], "low_received_lbs") == pytest.approx(by_county(plan["counties"]))
    assert is_whole == (working == 50_000)


def test_books_that_do_not_balance_are_planned_from_what_went_out(odd, tmp_path):
    bank = altered(odd, tmp_path, "UPDATE observed_criteria SET unbalanced = true WHERE month = '2023-03-01'")
    plan = bank.json(*NEXT)
    assert (plan["supply_lbs"], plan["forecast"]["stock_lbs"]) == (pytest.approx(80_000), 0)
    assert "stock" not in bank.cli(*NEXT).stdout
    (path := tmp_path / "april.csv").write_text("facility,pounds\nDock 2,1000\n")
    assert "do not balance" in bank.cli(*NEXT, "--supply", str(path), "--add-stock", status=2).stderr


def test_an_exceptional_month_moves_no_forecast_capacity_or_recent_part(steady, tmp_path):
    storm = "WHERE month = '2023-03-01'"
    bank = altered(
        steady,
        tmp_path,
        f"UPDATE county_service SET received_lbs = 90000, direct_lbs = 5000 {storm}",
        f"UPDATE inventory SET supply_lbs = 500000 {storm}",
        "INSERT INTO notes BY NAME SELECT DATE '2023-03-01' AS month, 'Storm' AS note, true AS exceptional, "
        "2 AS source_line",
    )
    plan, calm = (one.json(*NEXT, "--max-change", "0.15") for one in (bank, steady))
    for column in ("received_lbs", "usual_lbs", "recent_lbs", "capacity_lbs", "direct_lbs"):
        assert by_county(plan["counties"], column) == pytest.approx(by_county(calm["counties"], column))
    assert "as exceptional: March 2023" in " ".join(plan["notes"])


def test_sentences_are_rounded_and_use_the_banks_word_for_a_place(steady, tmp_path):
    bank = steady.copy_to(tmp_path / "bank")
    bank.write("fairshare.toml", 'place_word = "district"\n' + bank.folder.settings.read_text())
    words = bank.cli(*NEXT, "--max-change", "0.15").stdout + bank.cli("bottlenecks", "--next").stdout
    assert re.search(r"low forecast of \d\d,000 lb", words)
    assert "Districts" in words
    assert not re.findall(r"(?i)\bcount(?:y|ies)\b(?!\.csv| +capacity_lbs)", words)


def test_a_county_whose_food_has_stopped_stays_out_until_its_capacity_is_stated(steady, tmp_path):
    bank = altered(
        steady,
        tmp_path,
        "INSERT INTO month_status BY NAME SELECT * REPLACE (DATE '2022-12-01' AS month) FROM month_status "
        "WHERE month = '2023-01-01'",
        "INSERT INTO county_service BY NAME "
        "SELECT * REPLACE (DATE '2022-12-01' AS month, 5000 AS received_lbs) "
        "FROM county_service WHERE month = '2023-01-01'",
    )
    plan = bank.json(*NEXT, "--max-change", "0.15")
    assert by_county(plan["counties"])["Fir"] == 0
    assert "nothing to Fir, where deliveries have stopped" in " ".join(plan["notes"])
    with duckdb.connect(bank.folder.snapshot) as db:
        db.execute("UPDATE counties SET capacity_lbs = 4000 WHERE county = 'Fir'")
    assert by_county(bank.json(*NEXT, "--max-change", "0.15")["counties"])["Fir"] > 0
