from datetime import date

import numpy as np
import pytest

from dagster_project.months import add_months
from solvers.geography import great_circle_miles
from tests.banks import NEED, START
from tests.intake.judging import Judged

JAN, FEB = "2023-01-01", "2023-02-01"
BALANCE = (
    "opening_lbs, donated_lbs, unrecorded_lbs, outside_lbs, supply_lbs, shipped_lbs, waste_lbs, closing_lbs"
)


def run(bank, **exports):
    for kind, rows in exports.items():
        bank.export(kind, "opening.csv" if kind == "inventory" else "all.csv", rows)
    bank.steps()
    return bank.rows(f"SELECT {BALANCE} FROM inventory ORDER BY month, facility")


@pytest.fixture
def judged(tmp_path):
    return Judged.small(tmp_path)


def with_a_hub(bank):
    bank.write(
        "network/facilities.csv", "facility,role,latitude,longitude\nHub,hub,35,-78\nMain,branch,35,-79\n"
    )
    return bank


def test_the_balance(bank):
    bank.add_settings('[destinations]\noutside = ["Away"]')
    shipments = [(JAN, "Main", "Ash", 700), (JAN, "Main", "Ash", -100), (JAN, "Main", "Away", 50)]
    shipments += [(JAN, "Main", "Waste", 30), (JAN, "Main", "Birch", -20), (FEB, "Main", "Ash", 1600)]
    donations = [(JAN, "Main", 1000), (FEB, "Main", 1000)]
    assert run(bank, inventory=[(JAN, "Main", 200)], donations=donations, shipments=shipments) == [
        (200, 1020, 0, 50, 1170, 600, 30, 540),
        (540, 1000, 60, 0, 1600, 1600, 0, 0),
    ]
    assert bank.values("SELECT left_lbs FROM observed_criteria ORDER BY month") == [570, 0]
    assert set(bank.warnings()) == {"returned_food", "unrecorded_food"}


def test_county_service(bank):
    run(
        bank,
        donations=[(JAN, "Main", 20000)],
        shipments=[(JAN, "Main", "Ash", 9600), (JAN, "Main", "Dale", 400)],
    )
    rows = bank.rows(
        "SELECT received_lbs, fair_share_lbs, mpin, deviation FROM county_service ORDER BY county"
    )
    expected = [(9600, 4000, 2, 1.4), (0, 3000, 0, 1), (0, 2000, 0, 1), (400, 1000, 1 / 3, 0.6)]
    np.testing.assert_allclose(rows, expected)
    actual = (
        "SELECT mpin_min, mpin_max, deviation_min, deviation_max FROM plan_comparisons WHERE plan = 'actual'"
    )
    assert bank.rows(actual) == [(0, 2, 0.6, 1.4)]


@pytest.mark.parametrize(
    ("day", "opening"),
    [("2023-01-31", 500), ("2023-01-20", 470)]
    + [
        pytest.param(*case, marks=pytest.mark.slow)
        for case in (("2023-02-01", 500), ("2023-02", 500), ("2023-01-15", 330))
    ],
)
def test_a_count_is_rolled_forward_from_the_close_of_its_day(judged, day, opening):
    donations = [("2023-01-05", "Main", 1000), ("2023-01-25", "Main", 10), (FEB, "Main", 100)]
    shipments = [
        ("2023-01-20", "Main", "Ash", 140),
        ("2023-01-30", "Main", "Ash", 40),
        (FEB, "Main", "Ash", 180),
    ]
    rows = run(judged, inventory=[(day, "Main", 500)], donations=donations, shipments=shipments)
    assert [row[0] for row in rows] == [0, opening]
    assert judged.values("SELECT adjustment_lbs FROM inventory ORDER BY month") == [0, opening - 830]
    assert set(judged.warnings()) == {"no_opening_count", "stock_adjusted", "most_counties_are_served"}


@pytest.mark.slow
def test_a_count_before_the_start_is_rolled_through_earlier_lines(judged):
    shipments = [("2022-12-20", "Main", "Ash", 100), (JAN, "Main", "Ash", 100)]
    rows = run(
        judged, inventory=[("2022-11-30", "Main", 500)], donations=[(JAN, "Main", 1)], shipments=shipments
    )
    assert [row[0] for row in rows] == [400]
    assert len(judged.rows("FROM shipments")) == 2


@pytest.mark.slow
def test_of_a_closing_and_an_opening_count_the_later_stands(judged):
    judged.add_months([0.7, 0.7]).export(
        "inventory", "counts.csv", [("2023-01-31", "Main", 10), (FEB, "Main", 12)]
    )
    assert [row[0] for row in run(judged)] == [0, 12]


@pytest.mark.parametrize(("day", "warnings"), [("2021-06-30", {"old_count"}), ("2022-12-30", set())])
@pytest.mark.slow
def test_an_old_count_warns(judged, day, warnings):
    run(judged.add_months([0.7]), inventory=[(day, "Main", 10)])
    assert set(judged.warnings()) == warnings


@pytest.mark.slow
def test_a_mid_month_count_with_monthly_totals_warns(judged):
    judged.add_months([0.7, 0.7]).export("inventory", "count.csv", [("2023-01-15", "Main", 5)])
    judged.steps()
    assert "Main" in judged.warnings()["mid_month_count"]


@pytest.mark.slow
def test_much_unrecorded_food_blocks_the_month(bank):
    bank.add_months([0.7, 0.7, 0.7]).export("donations", "2023-02.csv", [(FEB, "Main", 70_000)])
    bank.steps()
    assert bank.statuses() == ["complete", "blocked", "waiting", "waiting"]
    assert bank.reason("2023-02").startswith("30,000 lb more left Main")
    assert bank.values("SELECT max(month) FROM inventory") == [date(2023, 2, 1)]
    bank.add_settings("[inventory]\nmax_unrecorded_share = 0.35")
    bank.steps()
    assert bank.statuses() == ["complete"] * 3 + ["waiting"]


def test_stock_that_climbs_for_six_months_warns(judged):
    months = [add_months(START, index) for index in range(6)]
    run(
        judged,
        donations=[(m, "Main", 100) for m in months],
        shipments=[(m, "Main", "Ash", 90) for m in months],
    )
    warnings = judged.rows("SELECT month, code FROM data_warnings WHERE step = 'inventory'")
    assert warnings == [(months[-1], "climbing_stock")]


@pytest.mark.slow
def test_stock_that_climbs_only_in_all_warns_and_rounding_does_not(judged):
    months = [add_months(START, index) for index in range(6)]
    with_a_hub(judged).add_settings('[exports]\nrequire = ["donations"]')
    counts = [(START, "Hub", 5000), (START, "Main", 5000)]
    run(judged, inventory=counts, donations=[(month, "Main", 0.3) for month in months])
    assert judged.warnings() == {}
    run(judged, donations=[(month, ("Hub", "Main")[month.month % 2], 900) for month in months])
    assert judged.warnings()["climbing_stock"].startswith("Stock at the facilities together has risen")


@pytest.mark.slow
def test_a_month_without_supply_is_skipped_with_its_reason(judged):
    judged.add_months([0.7, 0.7, 0.7]).export("donations", "2023-02.csv", [(FEB, "Main", 0)])
    judged.export("shipments", "2023-02.csv", [(FEB, "Main", "Ash", 0)])
    judged.steps()
    assert judged.statuses() == ["complete", "skipped", "complete", "waiting"]
    assert "no food" in judged.reason("2023-02")


@pytest.mark.slow
def test_a_nadir_of_0_is_explained(bank):
    bank.write("network/counties.csv", "county,latitude,longitude,people_in_need\nAsh,35.0,-79.0,100\n")
    run(bank, donations=[(JAN, "Main", 100)], shipments=[(JAN, "Main", "Ash", 80)])
    assert bank.statuses()[0] == "complete"
    assert "only one county" in bank.reason("2023-01")
    assert bank.rows("SELECT f_equity, f_effectiveness, f_efficiency FROM observed_criteria") == [(0, 0.2, 0)]


@pytest.mark.slow
def test_a_return_to_the_hub_counts_in_inventory_and_in_cost(bank):
    with_a_hub(bank).write(
        "network/distances.csv", "origin,destination,kind,miles\nHub,Main,transfer,100\nMain,Ash,lane,10\n"
    )
    transfers = [(JAN, "Hub", "Main", 1000), (JAN, "Main", "Hub", 200)]
    rows = run(
        bank, donations=[(JAN, "Hub", 1000)], transfers=transfers, shipments=[(JAN, "Main", "Ash", 500)]
    )
    assert [row[-1] for row in rows] == [200, 300]
    assert bank.values("SELECT cost_usd FROM observed_criteria") == [pytest.approx(125)]
    assert bank.rows("SELECT same_pounds_cost_usd, same_pounds_savings_usd FROM routing_savings") == [
        (55, 70)
    ]


@pytest.mark.slow
def test_a_branch_may_send_away_what_it_was_transferred(bank):
    with_a_hub(bank).add_settings('[destinations]\noutside = ["Away"]')
    shipments = [(JAN, "Main", "Ash", 500), (JAN, "Main", "Away", 300)]
    rows = run(
        bank, donations=[(JAN, "Hub", 1000)], transfers=[(JAN, "Hub", "Main", 900)], shipments=shipments
    )
    assert [row[4] for row in rows] == [1000, -300]
    assert bank.rows("SELECT DISTINCT shipped_lbs + left_lbs FROM plan_comparisons") == [(700,)]
    hub_to_main = great_circle_miles(np.array([[35, -78]]), np.array([[35, -79]])).item()
    assert bank.values("SELECT same_pounds_savings_usd FROM routing_savings") == [
        pytest.approx(0.1 * hub_to_main)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_pounds_are_conserved(tmp_path, seed):
    rng = np.random.default_rng(seed)
    settings = '[destinations]\noutside = ["Away"]\n[inventory]\nmax_unrecorded_share = 1'
    bank = with_a_hub(Judged.small(tmp_path, settings))
    days = [date(2023, month, day) for month in (1, 2, 3) for day in (3, 14, 28)]

    def lines(*choices):
        return [(day, *map(rng.choice, choices), rng.integers(-2000, 9000) / 10) for day in days * 6]

    sites = ["Hub", "Main"]
    exports = {"donations": lines(sites), "shipments": lines(sites, [*NEED, "Waste", "Away"])}
    rows = np.array(run(bank, transfers=lines(["Hub"], ["Main"]), **exports))
    net = sum(line[-1] for line in exports["donations"]) - sum(line[-1] for line in exports["shipments"])
    assert len(rows) == 6
    assert rows[-2:, -1].sum() == pytest.approx(net + rows[:, 2].sum())
    assert (rows[2:, 0] == rows[:-2, -1]).all()
    assert (rows[:, -1] >= 0).all()
    assert (rows[:, 2] * rows[:, -1] == 0).all()  # no more is assumed than is needed
