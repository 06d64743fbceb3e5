import csv
import io
import json
import re
from collections import Counter
from pathlib import Path

import openpyxl
import pytest

from dagster_project.cli.planning import parse_weights
from dagster_project.text.wording import triple
from tests.planning.odd import CASES, COUNTIES, FACILITIES
from tests.solvers.cases import expected

EVEN = ("--weights", "0.5,0.5,0")
JULY = ("plan", "--month", "2017-07")


@pytest.mark.parametrize("case", CASES)
def test_the_reference_optima(finished, case):
    month, figures = next(iter(expected(case)["months"].items()))
    for optimum in expected(case)["first_month_optima"]:
        weights = ",".join(map(str, optimum["weights"]))
        plan = finished(case).json("plan", "--month", month, "--weights", weights)
        assert triple(plan["criteria"], "f") == pytest.approx(optimum["criteria"], abs=1e-7)
        assert plan["region"] == optimum["region"]
    assert triple(plan["actual"]["criteria"], "f") == pytest.approx(figures["observed"], abs=1e-7)


@pytest.mark.slow
def test_the_csv_accounts_for_every_pound_and_dollar(finished):
    bank, arguments = finished("north-carolina"), (*JULY, "--weights", "0.43,0.12,0.45")
    rows = list(csv.DictReader(io.StringIO(bank.cli(*arguments, "--format", "csv").stdout)))
    supply = dict(bank.rows("SELECT facility, supply_lbs FROM inventory WHERE month = '2017-07-01'"))
    for column in ("pounds", "actual_pounds"):
        used = Counter()
        for row in rows:
            used[row["origin"]] += float(row[column])
            if row["kind"] == "transfer":
                used[row["destination"]] -= float(row[column])
        assert used == pytest.approx(supply, abs=0.2)
    cost = bank.json(*arguments)["figures"]["cost_usd"]
    assert sum(float(row["cost_usd"] or 0) for row in rows) == pytest.approx(cost, abs=0.2)


@pytest.mark.slow
def test_by_default_it_is_the_reports_plan_for_the_latest_month(finished):
    bank = finished("north-carolina")
    plan = bank.json("plan")
    assert (plan["month"], plan["weights_source"]) == ("2018-06-01", "elicited")
    stored = bank.frame("FROM plan_comparisons WHERE month = '2018-06-01'").set_index("plan")
    for name, figures in (
        ("elicited", plan["figures"] | plan["weights"]),
        ("actual", plan["actual"]["figures"]),
    ):
        assert figures == pytest.approx(stored.loc[name, list(figures)].to_dict(), abs=1e-3)


def test_a_target_comes_before_the_elicited_weights(odd, tmp_path):
    bank = odd.copy_to(tmp_path / "bank")
    bank.add_settings("[target]\nweights = [0.2, 0.7, 0.1]")
    plan = bank.json("plan")
    assert (plan["weights_source"], triple(plan["weights"], "w")) == ("target", (0.2, 0.7, 0.1))


@pytest.mark.parametrize("text", ["0.5,0.3,0.2", " .5, .3, .2", "50,30,20", "50%,30%,20%", "[0.5, 0.3, 0.2]"])
def test_ways_to_write_weights(text):
    assert parse_weights(text) == pytest.approx((0.5, 0.3, 0.2))


@pytest.mark.parametrize(
    "text", ["", "0.5,0.5", "1,1,1", "-0.2,0.6,0.6", "nan,0,1", "inf,0,0", "a,b,c", "0,5,0,5"]
)
def test_wrong_weights(odd, text):
    assert "three numbers" in odd.cli("plan", "--weights", text, status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--month", "2023-02"), "2023-02 is skipped"),
        (("--month", "2023-04"), "give --supply FILE"),
        (("--month", "2019-01"), "first complete month is 2023-01 and the latest is 2023-03"),
        (("--add-stock",), "goes with --supply"),
        (("--max-cost", "-5"), "0 or more"),
        (("--max-cost", "10%"), "dollars"),
        (("--max-left", "nan"), "pounds"),
        (("--max-left", "1,5"), "pounds"),
        (("--max-left", "500 kg"), "pounds"),
        (("--output", "plan.pdf"), ".xlsx, .csv or .json"),
        (("--output", "plan.xlsx", "--format", "json"), "Leave --format out"),
    ],
)
def test_a_wrong_call_gets_its_remedy(odd, arguments, message):
    result = odd.cli("plan", *arguments, status=2)
    assert message in result.stderr
    assert not result.stdout


@pytest.mark.parametrize("command", ["plan", "elicit", "sensitivity"])
def test_before_the_first_run(bank, command):
    assert "Run `fairshare run` first" in bank.cli(command, status=1).stderr


@pytest.mark.parametrize("command", ["plan", "sensitivity"])
def test_a_solver_failure_is_a_plain_message(finished, tmp_path, command):
    bank = finished("exact-optimiser").copy_to(tmp_path / "bank")
    bank.add_settings('[model]\ncbc_path = "no-such-program"')
    assert "Correct the setting `model.cbc_path`" in bank.cli(command, status=1).stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("option", "figure", "weights"),
    [
        ("--max-cost", "cost_usd", "0.43,0.37,0.2"),
        ("--max-inequity", "inequity_lbs", "0.1,0.46,0.44"),
        ("--max-left", "left_lbs", "0.29,0.13,0.58"),
    ],
)
def test_a_bound_binds_up_to_where_it_says(finished, option, figure, weights):
    bank, arguments = finished("north-carolina"), (*JULY, "--weights", weights)
    free = bank.json(*arguments)
    result = bank.cli(*arguments, option, "50,000", "--format", "json")
    tight = json.loads(result.stdout)
    assert tight["figures"][figure] == pytest.approx(50_000)
    assert tight["bounds"][0]["binds"]
    assert tight["bounds"][0]["stops_binding_at"] == pytest.approx(free["figures"][figure])
    loose = bank.json(*arguments, option, re.search(r"stops binding at (.*)\.", result.stderr)[1])
    assert not loose["bounds"][0]["binds"]
    assert loose["criteria"] == pytest.approx(free["criteria"], abs=1e-8)


@pytest.mark.slow
def test_each_remedy_for_an_impossible_request_is_just_enough(finished):
    bank, asked = (
        finished("north-carolina"),
        {"--max-left": "0", "--max-inequity": "0", "--max-cost": "100000"},
    )

    def attempt(changes, status):
        options = [part for pair in (asked | changes).items() for part in pair]
        return bank.cli(*JULY, *EVEN, *options, status=status).stderr

    remedies = dict(re.findall(r"raise (\S+) from .* to \$?([\d,]+)", attempt({}, 2)))
    assert remedies.keys() == asked.keys()
    for option, value in remedies.items():
        attempt({option: value}, 0)
        attempt({option: str(int(value.replace(",", "")) - 5)}, 2)


def test_a_percentage_is_of_supply_and_a_fraction_is_questioned(odd):
    arguments = ("plan", "--month", "2023-01", "--weights", "0,0,1", "--max-left")
    assert odd.json(*arguments, "10%")["figures"]["left_lbs"] == pytest.approx(10_000)
    assert "0.1 was read as less than 1 lb" in odd.cli(*arguments, "0.1").stdout


def test_a_plan_that_leaves_counties_out_says_so(odd):
    assert "ships nothing" in odd.cli("plan", "--weights", "0,0,1").stdout
    assert "sends nothing to -2+3 and @SUM(A1)." in odd.cli("plan", "--weights", "0,0.9,0.1").stdout


def test_names_stay_text_in_a_workbook(odd, tmp_path):
    odd.cli("plan", *EVEN, "--output", str(tmp_path / "plan.xlsx"))
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {cell.data_type for page in book for row in page.rows for cell in row} == {"s", "n"}
    assert {row[0] for row in book["Facilities"].values} == {"Facility", *FACILITIES}
    assert {row[0]: row[1] for row in book["Counties"].values} == {"County": "Plan lb"} | dict.fromkeys(
        COUNTIES, 30_000
    )
    assert "March 2023" in book["Summary"]["A1"].value


def test_names_stay_text_in_csv_and_whole_in_json(odd, tmp_path):
    for name in ("plan.csv", "plan.json"):
        assert not odd.cli("plan", *EVEN, "--output", str(tmp_path / name)).stdout
    content = (tmp_path / "plan.csv").read_text(encoding="utf-8")
    assert content == "\ufeff" + odd.cli("plan", *EVEN, "--format", "csv").stdout
    names = {name for row in list(csv.reader(io.StringIO(content)))[1:] for name in row[1:3]}
    assert names == {"", "'=1+1", "<b>O'Brien", "#N/A", "'@SUM(A1)", "Doña Ana", "'-2+3"}
    assert [row["county"] for row in json.loads((tmp_path / "plan.json").read_bytes())["counties"]] == sorted(
        COUNTIES
    )


def test_a_workbook_held_by_excel_is_left_as_it_was(odd, tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    (held := tmp_path / "plan.xlsx").write_text("before")
    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr("dagster_project.folder.time.sleep", lambda _: None)
    assert "open in Excel, close it" in odd.cli("plan", "--output", str(held), status=1).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["before"]


def test_a_plan_is_never_saved_where_it_would_be_read_as_an_export(odd):
    target = odd.folder.inbox / "shipments" / "plan.csv"
    assert "Choose another --output" in odd.cli("plan", "--output", str(target), status=2).stderr
    assert not target.exists()


def test_weights_elicited_in_region_4_come_with_a_caution(finished):
    assert "this plan may be far from it" in " ".join(finished("one-facility").cli("plan").stdout.split())


def test_the_weights_of_a_bank_with_habits_give_every_county_food(habitual):
    plan = habitual.json("plan")
    assert (plan["weights_source"], plan["region"]) == ("elicited", 2)
    assert [row["received_lbs"] for row in plan["counties"]] == pytest.approx([10_000] * 24)
    assert "lasting gaps" in " ".join(plan["notes"])
    assert "no finding" in habitual.cli("elicit").stdout
