"""The reference cases, through the whole job."""

import json
from datetime import date

import pytest

from tests.banks import CASES, Bank, assert_same_tables

MODELLED = ["north-carolina", "one-facility", "exact-optimiser"]


def expected(case):
    return json.loads((CASES / case / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", MODELLED)
def test_pounds_nadirs_criteria_and_regions(finished, case):
    bank = finished(case)
    for month, figures in expected(case)["months"].items():
        of_month = f"WHERE month = '{month}-01'"
        (pounds,) = bank.rows(
            f"SELECT sum(supply_lbs), sum(shipped_lbs), sum(closing_lbs) FROM inventory {of_month}"
        )
        assert pounds == pytest.approx(
            [figures[f"{name}_lbs"] for name in ("supply", "shipped", "closing")], rel=1e-6
        )
        (nadirs,) = bank.rows(f"SELECT equity_lbs, effectiveness_usd, efficiency_usd FROM nadirs {of_month}")
        assert nadirs == pytest.approx(figures["nadirs"], rel=1e-6)
        (observed,) = bank.rows(
            f"SELECT f_equity, f_effectiveness, f_efficiency FROM observed_criteria {of_month}"
        )
        assert observed == pytest.approx(figures["observed"], rel=1e-6, abs=5e-9)  # given to 8 decimals
        sizes = dict(bank.rows(f"SELECT region, count(*) FROM policy_map {of_month} GROUP BY region"))
        assert [sizes.get(region, 0) for region in (1, 2, 3, 4)] == pytest.approx(
            figures["weights_per_region"], abs=5
        )


def test_north_carolina_raises_one_alert(finished):
    bank = finished("north-carolina")
    assert bank.rows("SELECT month, kind FROM alerts") == [(date(2018, 4, 1), "region_change")]
    changes = bank.rows("SELECT month, previous_region, region FROM region_shifts WHERE changed")
    assert changes == [(date(2018, 4, 1), 4, 2)]
    assert "April 2018, when distribution moved from Region 4 to Region 2" in bank.output


def test_one_facility_is_in_region_4(finished):
    bank = finished("one-facility")
    assert set(bank.values("SELECT region FROM elicited_weights")) == {4}
    assert not bank.rows("FROM alerts")


def test_the_exact_optimiser_keeps_its_true_weights(finished):
    query = "SELECT month FROM truncated_weights WHERE w_equity = 0.3 AND w_effectiveness = 0.15"
    assert len(finished("exact-optimiser").values(query)) == 4


def test_line_items(finished):
    bank = finished("line-items")
    for month, figures in expected("line-items").items():
        of_month = f"WHERE month = '{month}-01'"
        (pounds,) = bank.rows(
            f"SELECT sum(donated_lbs), sum(closing_lbs), sum(outside_lbs) FROM inventory {of_month}"
        )
        assert pounds == pytest.approx(
            [figures[f"{name}_lbs"] for name in ("donated", "closing", "outside")], rel=1e-6
        )
        received = dict(bank.rows(f"SELECT county, received_lbs FROM county_service {of_month}"))
        assert received == pytest.approx(figures["received_lbs"], rel=1e-6)
    assert bank.statuses() == ["complete"] * 3 + ["waiting"]


def test_the_demo_says_that_it_is_simulated_and_runs_without_a_warning(finished):
    bank = finished("demo")
    assert "simulated" in bank.output.lower()
    assert bank.statuses() == ["complete"] * 24 + ["waiting"]
    assert bank.warnings() == {}


@pytest.mark.slow
def test_month_by_month_equals_all_at_once(finished, tmp_path):
    bank = Bank.case("north-carolina", tmp_path / "bank")
    held = {path: path.read_bytes() for path in bank.folder.inbox.rglob("20*.csv")}
    for path in held:
        path.unlink()
    for month in sorted({path.name for path in held}):
        for path in (path for path in held if path.name == month):
            bank.write(path, held[path])
        bank.steps()
    assert_same_tables(bank.tables(), finished("north-carolina").tables())
    assert bank.rows("SELECT alert_id, message FROM alerts") == finished("north-carolina").rows(
        "SELECT alert_id, message FROM alerts"
    )


@pytest.mark.slow
def test_cbc_gives_the_same_tables(tmp_path):
    tables = []
    for solver in ("highs", "cbc"):
        bank = Bank.case("exact-optimiser", tmp_path / solver)
        bank.add_settings(f'[model]\nstep = 0.1\nsolver = "{solver}"')
        bank.steps()
        tables.append(bank.tables())
    assert_same_tables(*tables, tolerance=1e-9)


@pytest.mark.slow
def test_weights_do_not_depend_on_the_size_of_a_pound(finished, tmp_path):
    bank = Bank.case("one-facility", tmp_path / "bank")
    for path in list(bank.folder.inbox.rglob("*.csv")):
        header, *lines = path.read_text(encoding="utf-8").splitlines()
        scaled = [f"{rest},{float(pounds) * 100}" for rest, pounds in (line.rsplit(",", 1) for line in lines)]
        bank.write(path, "\n".join([header, *scaled]))
    bank.steps()
    names = ("elicited_weights", "truncated_weights", "policy_map")
    tables = [{name: b.tables()[name] for name in names} for b in (bank, finished("one-facility"))]
    assert_same_tables(*tables, tolerance=1e-8)
