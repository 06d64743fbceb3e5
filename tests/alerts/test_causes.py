"""What drift and county alerts say, and what the page says of them afterwards."""

import json

import numpy as np
import pytest

from dagster_project.months import add_months
from dagster_project.report.common import Common
from dagster_project.text.changes import what_changed
from dagster_project.text.wording import rough_dollars
from dagster_project.warehouse.history import open_history
from tests.banks import NEED, START, Bank

ALONE = '[exports]\nrequire = ["shipments"]'
USUAL = {"Ash": 40_000, "Birch": 30_000, "Cedar": 20_000, "Dale": 10_000}


def ship(bank, *months):
    """Each month is what differs from usual. What a county loses, its first agency does."""
    lines = ["date,facility,county,agency,pounds"]
    for at, month in enumerate(months):
        for county, lbs in (USUAL | month).items():
            second = min(USUAL[county] // 5, lbs)
            day = f"{add_months(START, at)},Main,{county}"
            lines += [f"{day},{county} Pantry,{lbs - second}", f"{day},{county} Kitchen,{second}"]
    bank.write("inbox/shipments/all.csv", "\n".join(lines))
    (bank.folder.inbox / "inventory" / "opening.csv").unlink(missing_ok=True)
    bank.steps()
    return bank


def told(bank):
    with open_history(bank.folder) as db:
        return [what_changed(db, row) for row in db.select("monthly_history")]


def alerts(bank):
    return bank.rows("SELECT month(month), kind, message FROM alerts WHERE closed_at IS NULL ORDER BY month")


def test_a_drift_gives_its_figures_and_weights(tmp_path, hook):
    settings = '[target]\nweights = [0.43, 0.37, 0.20]\n[alerts]\nreport_url = "https://example.org/reports/"'
    bank = Bank.small(tmp_path, settings).add_months([0.7, 0.7, 0.7, 0.99])
    bank.steps()
    (before, now) = bank.rows("SELECT shipped_lbs, cost_usd FROM observed_criteria ORDER BY month")[2:]
    (message,) = hook.messages
    assert f"{before[0]:,.0f} lb (70% of it) before, {now[0]:,.0f} lb (99% of it) now" in message
    assert f"transport cost: {rough_dollars(before[1])} before, {rough_dollars(now[1])} now" in message
    assert "Before: Region 4 (part of the food is distributed)" in message
    assert "all food is distributed, in fair shares). It is as if you would drive" in message
    for weight in bank.values("SELECT w_equity FROM elicited_weights ORDER BY month")[2:]:
        assert f"equity {weight:.0%} (" in message
    assert "Counties that moved most:\n- Ash:" in message
    assert "Facilities that moved most" not in message  # there is only one
    assert "a move toward the target" in message
    assert "https://example.org/reports/2023-04.html" in message


@pytest.fixture(scope="module")
def stormy(tmp_path_factory):
    """Uneven shipments alone. A storm in Birch in April, when Dale loses its pantry until August."""
    bank = Bank.small(tmp_path_factory.mktemp("stormy"), ALONE)
    usual = {"Ash": 60_000}
    closed = usual | {"Dale": 2_000}
    return ship(bank, *[usual] * 3, closed | {"Birch": 120_000}, *[closed] * 3, *[usual] * 2)


def test_a_fall_that_outlasts_a_drift_is_news_with_its_pounds_share_and_agency(stormy):
    (storm, fall) = alerts(stormy)
    assert storm[2].startswith("In April 2023, far more food than usual went to Birch.")
    assert fall[:2] == (5, "county_drop")
    assert fall[2].startswith("Dale has received 80% less than usual since April 2023.")
    assert (
        "- Dale: 2,000 lb a month since April 2023, down from a usual 10,000 lb. "
        "That is 13% of its fair share; it was 83%. "
        "Most of the fall is at Dale Pantry (from 8,000 lb to 0 lb)."
    ) in fall[2]
    assert stormy.rows("SELECT county, usual_lbs, received_lbs FROM county_changes") == [
        ("Dale", 10_000, 2_000)
    ]
    conclusion = stormy.values("SELECT conclusion FROM alerts WHERE kind = 'county_drop'")[0]
    assert json.loads(conclusion) == {"kind": "county_drop", "counties": ["Dale"]}


def test_a_change_is_not_said_to_have_passed_while_a_county_is_down(stormy):
    sentences = told(stormy)
    assert not any("did not last" in sentence for sentence in sentences)
    assert (
        "Dale is still getting less: 2,000 lb a month lately (18% of its fair share), against 10,000"
        in sentences[6]
    )
    assert "still" not in sentences[8]


def test_shipments_alone_give_no_word_on_food_left_over(stormy):
    said = " ".join([alert[2] for alert in alerts(stormy)] + told(stormy))
    assert not any(word in said for word in ("eft over", " left ", "all food", "available", "effectiveness"))


@pytest.mark.slow
def test_a_fall_that_a_drift_alert_told_of_is_no_news(tmp_path):
    uneven = {"Dale": 25_000}
    bank = ship(Bank.small(tmp_path, ALONE), *[uneven] * 3, *[uneven | {"Ash": 8_000}] * 2)
    ((month, _, message),) = alerts(bank)
    assert month == 4
    assert "against a usual 40,000 lb. Most of the fall is at Ash Pantry (from 32,000 lb to 0 lb)." in message
    assert bank.rows("SELECT month(month), county FROM county_changes") == [(5, "Ash")]
    with open_history(bank.folder) as db:
        assert [month.month for month in Common(db).alerts] == [4]


@pytest.mark.slow
def test_areas_direct_food_and_a_smaller_share_served(tmp_path):
    """From April, Birch is half another bank's, and the area of Cedar and Dale loses Cedar's pickups."""
    bank = Bank.small(tmp_path, ALONE + '\n[exports.shipments]\ndirect = { via = ["store"] }')
    rows = [
        f"{name},{35.1 + at * 0.3:.1f},-79.2,{need},,," + "Hills" * (at > 1)
        for at, (name, need) in enumerate(NEED.items())
    ]
    header = "county,latitude,longitude,people_in_need,from_month,served_share,area"
    bank.write("network/counties.csv", "\n".join([header, *rows, "Birch,35.4,-79.2,3000,2023-04,0.5,"]))
    lines = ["date,county,via,pounds"]
    for at in range(5):
        pounds = {"Ash": 400_000, "Birch": 30_000 if at < 3 else 15_000, "Cedar": 2_000, "Dale": 10_000}
        lines += [f"{add_months(START, at)},{county},truck,{lbs}" for county, lbs in pounds.items()]
        lines += [f"{add_months(START, at)},Cedar,store,18000"] * (at < 3)
    bank.write("inbox/shipments/all.csv", "\n".join(lines))
    (bank.folder.inbox / "inventory" / "opening.csv").unlink()
    bank.steps()
    assert bank.rows("SELECT county, area, usual_lbs, received_lbs FROM county_changes") == [
        ("Cedar", "Hills", 20_000, 2_000)
    ]
    ((_, kind, message),) = alerts(bank)
    share = 12_000 / (427_000 * 3_000 / 8_500)
    assert kind == "county_drop"
    assert f"Its area, Hills, gets {share:.0%} of its fair share" in message
    assert "Its direct food fell from 18,000 lb to 0 lb." in message
    assert np.isclose(bank.values("SELECT share FROM county_changes")[0], share)
