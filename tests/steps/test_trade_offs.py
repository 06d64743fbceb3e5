"""Stock, shipments alone, direct food, areas, capacities and dated facilities, from files to tables."""

import numpy as np
import pytest

from dagster_project.months import add_months
from dagster_project.planning.figures import service_by_county
from dagster_project.warehouse.database import Database
from dagster_project.warehouse.model_inputs import month_model
from tests.banks import NEED, START

MONTHS = [add_months(START, at) for at in range(14)]
JAN, FEB, MAR = MONTHS[:3]
FINDING = "SELECT region, unevenness, leftovers FROM monthly_history ORDER BY month"
ALONE = '[exports]\nrequire = ["shipments"]'


def ship_evenly(bank, months, donated=None, lbs=30_400):
    """A day's shipments are 1,000 lb."""
    shipments = [(m, "Main", county, lbs * need / 10_000) for m in months for county, need in NEED.items()]
    bank.export("shipments", "all.csv", shipments)
    if donated:
        bank.export("donations", "all.csv", [(month, "Main", pounds) for month, pounds in donated.items()])


def test_steady_stock_is_a_question_until_it_is_allowed_for(bank):
    bank.export("inventory", "opening.csv", [(JAN, "Main", 9000)])
    ship_evenly(bank, [JAN], {JAN: 30_400})
    settings = bank.folder.settings.read_text()
    figures = "SELECT supply_lbs, left_lbs, working_lbs, stock_days, leftovers FROM monthly_history"
    for days, expected in {
        None: (39_400, 9000, 0, 9, "steady_stock"),
        2: (37_400, 7000, 2000, 9, "lost"),
        '"usual"': (30_400, 0, 9000, 9, "none"),
    }.items():
        bank.write("fairshare.toml", settings + (f"[inventory]\nworking_stock_days = {days}" if days else ""))
        bank.steps()
        assert bank.rows(figures) == [pytest.approx(expected)]
        assert bank.values("SELECT supply_lbs FROM inventory") == [39_400]
    assert bank.rows(FINDING) == [(2, "even", "none")]
    assert bank.rows("SELECT equity_miles_min > 0, equity_miles_max FROM trade_offs") == [(True, None)]


@pytest.mark.slow
def test_donations_restate_the_months_that_they_cover(bank):
    bank.add_settings(f"[inventory]\nworking_stock_days = 10\n{ALONE}")
    bank.export("inventory", "opening.csv", [(JAN, "Main", 5000)])
    ship_evenly(bank, MONTHS[:4])
    bank.steps()
    assert bank.rows(FINDING) == [(2, "even", "unknown")] * 4
    assert bank.rows("SELECT DISTINCT supply_lbs, closing_lbs FROM inventory") == [(30_400, 0)]
    assert bank.values("SELECT DISTINCT effectiveness_miles_min FROM trade_offs") == [None]
    assert not bank.warnings()

    ship_evenly(bank, MONTHS[:4], {FEB: 31_400, MONTHS[3]: 30_400})
    bank.steps()
    assert bank.values("SELECT leftovers FROM trade_offs ORDER BY month") == ["unknown", "none"] * 2
    stock = "SELECT opening_lbs, closing_lbs FROM inventory WHERE NOT shipments_only ORDER BY month"
    assert bank.rows(stock) == [(5000, 6000), (6000, 6000)]
    assert set(bank.warnings()) == {"old_count", "after_shipments_alone"}


@pytest.mark.parametrize(("transferred", "supply"), [(0, [100, 900]), (600, [700, 300]), (1500, [1600, 0])])
def test_with_shipments_alone_each_facility_had_what_it_needed(bank, transferred, supply):
    bank.add_settings(ALONE)
    bank.write(
        "network/facilities.csv", "facility,role,latitude,longitude\nHub,hub,35,-78\nMain,branch,35,-79\n"
    )
    bank.write("network/lanes.csv", "facility,county\nHub,Dale\n")
    shipments = [(JAN, "Hub" if county == "Dale" else "Main", county, n / 10) for county, n in NEED.items()]
    bank.export("shipments", "all.csv", shipments)
    if transferred:
        bank.export("transfers", "all.csv", [(JAN, "Hub", "Main", transferred)])
    bank.steps()
    assert bank.values("SELECT supply_lbs FROM inventory ORDER BY facility") == supply
    assert bank.rows("SELECT supply_lbs, left_lbs, leftovers FROM monthly_history") == [(1000, 0, "unknown")]
    assert not bank.warnings()


def test_shared_counties_areas_direct_food_and_capacities(bank):
    bank.add_settings('[exports.shipments]\ndirect = { source = ["Store*"] }')
    bank.write(
        "network/counties.csv",
        "county,latitude,longitude,people_in_need,served_share,area,capacity_lbs\n"
        "Ash,35.1,-79.2,1000,,Metro,\nBirch,35.4,-79.2,3000,,Metro,\n"
        "Cedar,35.7,-79.2,8000,0.5,,6000\nDale,36.0,-79.2,2000,,,300\n",
    )
    bank.export("donations", "all.csv", [(JAN, "Main", 9000)])
    bank.write(
        "inbox/shipments/all.csv",
        "date,facility,county,pounds,source\n2023-01,Main,Ash,3600,Bank\n2023-01,Main,Birch,1200,Bank\n"
        "2023-01,Main,Cedar,3800,Bank\n2023-01,,Cedar,1100,Store 1\n2023-01,Main,Cedar,-100,Store 1\n"
        "2023-01,Main,Dale,400,Bank\n2023-01,,Dale,-5,Store 2\n",
    )
    bank.steps()
    served = "people_in_need, received_lbs, direct_lbs, fair_share_lbs, mpin, deviation, capacity_lbs"
    stored = bank.frame(f"SELECT {served} FROM county_service ORDER BY county")
    expected = [
        (1000, 3600, 0, 3000, 1, 0.2, np.nan),
        (3000, 1200, 0, 1000, 1, 0.2, np.nan),
        (4000, 4800, 1000, 4000, 1, 0.2, 6000),
        (2000, 400, 0, 2000, 1 / 6, 0.8, 400),
    ]
    np.testing.assert_allclose(stored, expected)
    with Database(bank.folder.published, read_only=True) as db:
        problem, actual = month_model(db, JAN)
    for name, values in service_by_county(problem.network, actual, problem.direct).items():
        np.testing.assert_allclose(values, stored[name])

    assert bank.rows("SELECT shipped_lbs, closing_lbs FROM inventory") == [(9000, 0)]
    assert bank.values("SELECT equity_lbs FROM nadirs") == [pytest.approx(2 * 10_000 * 0.8)]
    figures = "direct_lbs, inequity_share, forced_lbs, capacity_forced_lbs, unevenness, region"
    assert bank.rows(f"SELECT {figures} FROM monthly_history") == [
        pytest.approx((1000, 0.16, 1600, 1600, "even", 2))
    ]
    assert bank.values("SELECT share FROM county_year ORDER BY county") == pytest.approx([1.2, 1.2, 1.2, 0.2])
    assert set(bank.warnings()) == {"returned_direct_food"}


@pytest.mark.slow
def test_sums_reach_back_twelve_months(bank):
    bank.add_settings(ALONE)
    pounds = dict(zip(NEED, (5000, 3000, 2000, 100), strict=True))
    bank.export(
        "shipments", "all.csv", [(m, "Main", c, lbs) for m in MONTHS[:13] for c, lbs in pounds.items()]
    )
    bank.steps()
    year = "SELECT months, received_lbs, mpin FROM county_year WHERE county = 'Dale' ORDER BY month"
    np.testing.assert_allclose(bank.rows(year), [(n, 100 * n, 1 / 12) for n in (*range(1, 13), 12)])
    found = bank.frame("FROM trade_offs ORDER BY month")
    assert found.traded_months.tolist() == [*range(1, 13), 12]
    np.testing.assert_allclose(found.saved_usd, found.saved_usd[0] * found.traded_months)
    assert set(found.unevenness) == {"traded"}


@pytest.mark.slow
def test_a_facility_is_in_the_model_only_while_open_and_its_last_stock_is_named(bank):
    bank.write(
        "network/facilities.csv",
        "facility,role,latitude,longitude,from_month,to_month\n"
        "Main,branch,35,-79,,\nNorth,branch,36,-79.1,2023-02,2023-02\n",
    )
    bank.write(
        "network/distances.csv", "origin,destination,kind,miles\nMain,North,transfer,80\nNorth,Dale,lane,9\n"
    )
    ship_evenly(bank, MONTHS[:4])
    donations = [(month, "Main", 30_400) for month in MONTHS[:4]]
    bank.export("donations", "all.csv", [*donations, (FEB, "North", 700)])
    bank.steps()
    assert bank.values("SELECT count(*) FROM inventory GROUP BY month ORDER BY month") == [1, 2, 1, 1]
    first, _, *after = bank.values("SELECT efficiency_usd FROM nadirs ORDER BY month")
    assert after == [first] * 2
    told = bank.rows("SELECT month, message FROM data_warnings WHERE code = 'stock_of_closed_facility'")
    assert [(month, "700 lb at North" in message) for month, message in told] == [(MAR, True)]

    bank.export("shipments", "late.csv", [(MAR, "North", "Dale", 700)])
    bank.cli("accept", "2023-03")
    bank.steps()
    assert bank.rows(f"SELECT supply_lbs, shipped_lbs FROM monthly_history WHERE month = '{MAR}'") == [
        (31_100,) * 2
    ]
    assert "facility_not_open" in bank.warnings()
    assert "stock_of_closed_facility" not in bank.warnings()
