import csv
import io
import re

import duckdb
import openpyxl
import pytest

from dagster_project.planning.history import consulting
from dagster_project.planning.next_month import next_month, write_next_month
from tests.planning.odd import COUNTIES

NEXT = ("plan", "--next")
EVEN = ("--weights", "0.3,0.7,0")


def by_county(rows, column="received_lbs"):
    return {row["county"]: row[column] for row in rows}


def coming(bank):
    with consulting(bank.folder, print) as (db, settings):
        return next_month(db, settings)


@pytest.fixture(scope="module")
def plan(steady):
    return steady.json(*NEXT)


def test_the_forecast_keeps_working_stock_and_direct_food_apart(plan):
    assert (plan["month"], plan["weights"], plan["actual"]) == ("2023-04-01", None, None)
    assert (plan["supply_lbs"], plan["direct_lbs"]) == pytest.approx((90_000, 10_000))
    assert plan["forecast"]["working_lbs"] == 9000
    assert (
        plan["low"]["supply_lbs"] - plan["forecast"]["drawn_lbs"]
        < 85_000
        < 95_000
        < plan["high"]["supply_lbs"]
    )
    assert {row["facility"]: row["supply_lbs"] for row in plan["facilities"]} == {"Main": 90_000, "New": 0}


def test_every_county_gets_one_multiple_of_its_share_within_its_limits(plan):
    # Cedar is full and Elm has its direct food. The other 78,000 lb go to 7,500 people, at 10.4 lb each, but
    # Fir is held to 1.1 times Cedar's 5 lb a person. Ash and Birch split their area's pounds 3 to 1.
    rate = (78_000 - 2750) / 7000
    expected = {"Ash": 3750 * rate, "Birch": 1250 * rate, "Cedar": 12_000, "Dale": 2000 * rate}
    assert by_county(plan["counties"]) == pytest.approx(expected | {"Elm": 10_000, "Fir": 2750})
    capacities = {"Ash": 49_500, "Birch": 16_500, "Cedar": 12_000, "Dale": 40_000, "Elm": 12_100, "Fir": 2750}
    assert by_county(plan["counties"], "capacity_lbs") == pytest.approx(capacities)
    assert by_county(plan["counties"], "difference_lbs")["Cedar"] == pytest.approx(2000)
    for side in ("low", "high"):
        received = by_county(plan["counties"], f"{side}_received_lbs")
        assert sum(received.values()) == pytest.approx(plan[side]["supply_lbs"] + 10_000)
        assert all(0 < received[county] <= most + 1e-6 for county, most in capacities.items())


def test_it_says_what_it_rests_on(plan):
    notes = " ".join(plan["notes"])
    for words in (
        "guessed position for New",
        "Nothing went to Fir",
        "No delivery is needed for Elm, where direct food alone makes up the fair share",
        "short record",
        "no recent record of New",
    ):
        assert words in notes


def test_stated_capacities_alone(steady):
    rows = steady.json(*NEXT, "--capacity", "stated")["counties"]
    assert by_county(rows, "capacity_lbs")["Fir"] is None
    assert by_county(rows)["Fir"] == pytest.approx(5200)


def test_catching_up_changes_shares_and_not_the_people_counted(steady):
    rows = steady.json(*NEXT, "--catch-up", "6")["counties"]
    # Over three months Cedar is 30,000 lb short, Dale 3,000 and Fir 15,000; Elm has 18,000 too many.
    fair = by_county(rows, "fair_share_lbs")
    assert [fair[name] for name in ("Cedar", "Dale", "Elm", "Fir")] == pytest.approx(
        [25_000, 20_500, 2000, 7500]
    )
    assert by_county(rows, "mpin")["Cedar"] == pytest.approx(12_000 / 2000 / 1.2)


def test_direct_food_that_is_over_the_share_is_not_blamed_on_catching_up(steady):
    notes = " ".join(steady.json(*NEXT, "--catch-up", "1")["notes"])
    assert "No delivery is needed for Elm" in notes
    assert "nothing to Elm" not in notes


def test_weights_keep_the_capacities_and_an_areas_far_member(steady):
    plan = steady.json(*NEXT, "--weights", "0.45,0.5,0.05")
    assert plan["weights_source"] == "given"
    assert by_county(plan["counties"])["Birch"] >= 12_500 - 1e-6
    assert all(row["received_lbs"] <= row["capacity_lbs"] + 1e-6 for row in plan["counties"])


def test_a_target_of_fair_shares_gets_the_level_plan_and_any_other_its_optimum(steady, plan, tmp_path):
    bank = steady.copy_to(tmp_path / "bank")
    bank.add_settings("[target]\nweights = [0.3, 0.6, 0.1]")
    found = bank.json(*NEXT)
    assert (found["weights_source"], found["counties"]) == ("target", plan["counties"])
    bank.write("fairshare.toml", bank.folder.settings.read_text().replace("0.3, 0.6, 0.1", "0, 0.9, 0.1"))
    assert (
        bank.json(*NEXT)["counties"]
        == bank.json(*NEXT, "--weights", "0,0.9,0.1")["counties"]
        != plan["counties"]
    )


def test_a_target_above_all_that_a_county_took_since_its_fall_is_questioned(steady, tmp_path):
    bank = steady.copy_to(tmp_path / "bank")
    with duckdb.connect(bank.folder.snapshot) as db:
        for county in ("Birch", "Dale", "Fir"):  # Birch is to get less, and Dale has a stated capacity.
            db.execute(
                "INSERT INTO county_changes BY NAME SELECT DATE '2023-03-01' AS month, ? AS county, "
                "DATE '2023-02-01' AS since, 1 AS usual_lbs, 1 AS received_lbs, 1 AS usual_share, "
                "1 AS share, false AS retreat",
                [county],
            )
    assert "Pounds to Fir fell during the last year" in bank.cli(*NEXT).stdout


def test_a_file_takes_the_forecasts_place(steady, tmp_path):
    (path := tmp_path / "april.csv").write_text("facility,pounds\nMain,100000\nNew,50000\n")
    plan = steady.json(*NEXT, "--supply", str(path), "--add-stock")
    assert (plan["supply_lbs"], plan["low"], plan["region"]) == (150_000, None, 2)
    assert plan["figures"]["left_lbs"] == pytest.approx(150_000 + 10_000 - 132_850)
    assert any("Every county is at its capacity, and 27,150 lb" in note for note in plan["notes"])


def test_a_past_month_has_its_own_network_direct_food_and_working_stock(steady):
    result = steady.cli("plan", *EVEN)
    assert "Region 2 (all food is distributed, as evenly as can be)" in result.stdout
    assert "working stock of 9,000 lb is kept back" in result.stdout
    plan = steady.json("plan", *EVEN, "--capacity", "usual")
    assert [row["facility"] for row in plan["facilities"]] == ["Main"]
    assert by_county(plan["counties"], "actual_received_lbs")["Elm"] == 11_000
    assert by_county(plan["counties"])["Fir"] == pytest.approx(2750)
    (stored,) = steady.values("SELECT f_equity FROM observed_criteria WHERE month = '2023-03-01'")
    assert plan["actual"]["criteria"]["f_equity"] == pytest.approx(stored)


def test_a_bound_that_the_plan_meets_changes_nothing(steady, plan):
    cost = plan["figures"]["cost_usd"]
    loose, tight = (steady.json(*NEXT, "--max-cost", f"{cost * by:.0f}") for by in (1.01, 0.99))
    assert by_county(loose["counties"]) == by_county(plan["counties"])
    assert (loose["bounds"][0]["binds"], tight["bounds"][0]["binds"]) == (False, True)
    assert tight["bounds"][0]["stops_binding_at"] == pytest.approx(cost)
    assert tight["figures"]["cost_usd"] < cost


def test_when_no_one_change_is_enough_the_changes_together_are(steady):
    message = steady.cli(*NEXT, "--max-inequity", "0", "--max-left", "0", "--max-cost", "1", status=2).stderr
    assert "Make all of these" in message
    changes = re.findall(r"raise (\S+) from .* to \$?([\d,]+)", message)
    assert len(changes) == 3
    steady.cli(*NEXT, *(part for change in changes for part in change))


def test_capacities_that_stand_in_the_way_are_named(alone):
    message = alone.cli(*NEXT, "--max-inequity", "0", "--max-left", "0", status=2).stderr
    assert (
        "capacity_lbs in network/counties.csv, and run again: Birch to 30,000 lb and Cedar to 20,000"
        in message
    )
    alone.cli(*NEXT, "--max-inequity", "0", "--max-left", "0", "--capacity", "stated")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--month", "2023-03"), "leave --next out"),
        (("--catch-up", "0"), "x>=1"),
        (("--add-stock",), "--supply"),
    ],
)
def test_wrong_calls(steady, arguments, message):
    assert message in steady.cli(*NEXT, *arguments, status=2).stderr


def test_with_no_allowance_all_stock_is_supply_and_the_plan_says_so(odd):
    plan = odd.json(*NEXT)
    assert plan["supply_lbs"] == pytest.approx(140_000)
    assert any("working_stock_days" in note for note in plan["notes"])
    assert "less sure than its range says" in odd.cli(*NEXT, "--month", "2023-06").stdout


def test_the_csv_accounts_for_every_pound_at_each_forecast(odd):
    rows = list(csv.DictReader(io.StringIO(odd.cli(*NEXT, "--format", "csv").stdout)))
    plan = odd.json(*NEXT)
    for column, side in (("pounds", plan), ("low_pounds", plan["low"]), ("high_pounds", plan["high"])):
        placed = sum(float(row[column]) for row in rows if row["kind"] != "transfer")
        assert placed == pytest.approx(side["supply_lbs"], abs=0.1)


def test_weights_that_the_records_leave_open_are_said_first(alone):
    lines = alone.cli("plan").stdout.splitlines()
    assert "are open" in lines[0]
    assert "fairshare plan --next" in lines[0]
    assert "are open" not in alone.cli("plan", *EVEN).stdout


def test_shipments_alone_make_no_claim_about_leftovers(alone, tmp_path):
    alone.cli("plan", *EVEN, "--output", str(tmp_path / "plan.xlsx"))
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(book["Summary"].values)[-1][:3] == ("What was done", 100_000, None)
    assert "Actual left lb" not in next(book["Facilities"].values)
    for command in ("elicit", "sensitivity"):
        words = alone.cli(command).stdout
        assert "nothing here says whether food was left over" in words
        assert "food is distributed" not in words
        assert not re.search(r"effectiveness \d", words)
    assert [row["varied"] for row in alone.json("sensitivity")["trials"]] == ["nothing"]


def test_bottlenecks(steady, alone):
    assert steady.json("bottlenecks") == [
        {"county": "Cedar", "capacity_lbs": 12_000, "gain_lbs": 3000},
        {"county": "Dale", "capacity_lbs": 40_000, "gain_lbs": 0},
    ]
    assert "add --capacity usual" in alone.cli("bottlenecks").stdout
    assert alone.cli("bottlenecks", "--format", "csv").stdout == "county,capacity_lbs,gain_lbs\n"
    words = alone.cli("bottlenecks", "--capacity", "usual").stdout
    assert words.splitlines()[1].strip() == (
        "10,000 lb more a month in Birch would bring it from 18% to 52% of its fair share."
    )


def test_the_reports_plan_is_the_commands(steady, plan):
    found = coming(steady)
    assert by_county(found.counties, "target_lbs") == by_county(plan["counties"])
    assert [row["county"] for row in found.bottlenecks] == ["Cedar", "Fir"]
    assert [row["county"] for row in steady.json("bottlenecks", "--next")[:2]] == ["Cedar", "Fir"]


def test_the_workbook_keeps_names_as_text_and_steps_aside_for_excel(odd, tmp_path, held_open):
    found, path = coming(odd), tmp_path / "next-month.xlsx"
    assert write_next_month(path, found) == path
    book = openpyxl.load_workbook(path)
    assert {cell.data_type for page in book for row in page.rows for cell in row} == {"s", "n"}
    assert {row[0] for row in book["Counties"].values} == {"County", *COUNTIES}
    held_open.add(path)
    beside = write_next_month(path, found)
    assert beside.name == "next-month (new).xlsx"
    held_open.add(beside)
    assert write_next_month(path, found) is None
    held_open.clear()
    assert list(tmp_path.iterdir()) != [write_next_month(path, found)] == list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("command", "solver"), [("plan", "proposal.propose"), ("sensitivity", "trials.study_rows")]
)
def test_the_history_is_closed_before_the_solving_starts(alone, monkeypatch, command, solver):
    from dagster_project.planning import history

    opened, real = [], history.open_history
    monkeypatch.setattr(history, "open_history", lambda folder: opened.append(real(folder)) or opened[-1])
    monkeypatch.setattr(f"dagster_project.planning.{solver}", lambda *_: opened[0].execute("SELECT 1"))
    with pytest.raises(Exception, match="closed"):
        alone.cli(command)
