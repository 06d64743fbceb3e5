"""What alerts and "what changed" say of made-up histories, whose pounds are known."""

import re

import pytest

from dagster_project.months import add_months
from dagster_project.text.changes import drift_headline, drift_opening, what_changed
from dagster_project.text.county_drops import drop_title, falls_in_force
from dagster_project.text.county_news import county_news
from dagster_project.text.drift_details import drift_details
from dagster_project.warehouse.database import Database
from dagster_project.warehouse.schema import create_tables, create_views
from tests.text.histories import FAR, NAMES, START, history_of

USUAL = [{}] * 6
DRIFT = add_months(START, 6)


@pytest.fixture(scope="module")
def blank_history():
    with Database(":memory:", threads=1) as db:
        create_tables(db)
        create_views(db)
        yield db


@pytest.fixture
def told(blank_history):
    """Gives the database and its rows of monthly_history, for the arguments of `history_of`."""
    blank_history.execute("BEGIN")
    yield lambda *months, **rest: (blank_history, history_of(blank_history, months, **rest))
    blank_history.execute("ROLLBACK")


def everyone(factor, **others):
    return dict.fromkeys(NAMES, factor) | others


def test_a_large_gain_leads_over_small_losses(told):
    db, rows = told(*USUAL, {"A": 3, "G": 0.3, "H": 0.4}, drifts={6: {}})
    assert drift_headline(db, rows[6]) == "far more food than usual went to A"
    assert re.search("That is 200,000 lb more.* G and H got 130,000 lb less", drift_opening(db, rows[6]))


def test_a_large_loss_leads_over_a_small_gain(told):
    db, rows = told(*USUAL, {"A": 1.7, "G": 0.1, "H": 0.1}, drifts={6: {}})
    assert drift_headline(db, rows[6]) == "far less food than usual went to G and H"


@pytest.mark.parametrize("turn", [{}, {"turn": "near", "turn_since": DRIFT, "fairer": True}])
def test_a_collapse_leads_over_the_counties_that_fell_furthest(told, turn):
    db, rows = told(*USUAL, everyone(0.11, **dict.fromkeys(FAR, 0.05)), drifts={6: turn})
    assert drift_headline(db, rows[6]).startswith("shipments as a whole were 91% below usual")
    assert "good news" not in drift_opening(db, rows[6])
    assert "All the others got 89% less" in str(drift_details(db, rows[6], rows[5]))


def test_after_a_collapse_no_county_is_blamed_for_all_of_its_fall(told):
    low = everyone(0.11)
    db, rows = told(*USUAL, low, low | {"I": 0.03}, drifts={7: {}})
    assert drift_headline(db, rows[7]) == "a far smaller part of the food went to I"
    assert "97% less than usual, and the rest 89% less" in drift_opening(db, rows[7])
    assert drift_headline(db, rows[7] | {"collapsed": True}) == "shipments as a whole were 90% below usual"


def test_a_county_alert_in_a_collapse_tells_of_the_rest(told):
    db, _ = told(*USUAL, *[everyone(0.11, I=0.07)] * 2, falls={7: {"I": 6}})
    (drops,) = county_news(db).values()
    assert re.fullmatch("Shipments have fallen.* I .* 93% less .* other counties 89% less", drop_title(drops))


TURN = {"drift": "weight_shift", "turn": "near", "turn_since": DRIFT}
TURNED = {"weights_region": 3, "equity_miles_max": 90.0, "w_equity": 0.2, "w_efficiency": 0.5}
RETREAT = everyone(1.15, **dict.fromkeys(FAR, 0.7))


def test_a_turn_gives_pounds_and_names_and_then_miles_and_weights(told):
    falls = {7: dict.fromkeys(FAR, 6)}
    db, rows = told(*USUAL, *[RETREAT] * 4, drifts={7: TURN | TURNED}, falls=falls)
    opening = drift_opening(db, rows[7])
    parts = [
        "toward nearer counties",
        "3 farthest got 90,000 lb a month less",
        "G, H and I got 210,000 lb a month since July 2023",
        "a usual 300,000 lb",
        "at most 90 miles",
        "at least 18 miles",
        "fair shares fell from 30% to 20%",
        "from Region 2 (fair shares come before cost) to Region 3",
    ]
    assert re.search(".*".join(map(re.escape, parts)), opening), opening
    assert str(drift_details(db, rows[7], rows[5])).count("G: ") == 1
    assert county_news(db) == {}
    assert re.fullmatch(
        "The latest lasting change was in August 2023[^.]*90,000[^.]*.", what_changed(db, rows[9])
    )


@pytest.mark.parametrize(("way", "far"), [("far", 1.4), ("near", 0.7)])
def test_a_turn_that_made_the_sharing_fairer_is_good_news(told, way, far):
    db, rows = told(*USUAL, *[dict.fromkeys(FAR, far)] * 2, drifts={7: TURN | {"turn": way, "fairer": True}})
    opening = drift_opening(db, rows[7])
    assert ("became fairer" in opening, "good news" in opening, "fell" in opening) == (True, True, False)


def test_more_months_of_the_same_are_not_told_as_a_change_in_pounds(told):
    reading = {"drift": "weight_shift", "episode": 1, "status": "narrowing"} | TURNED
    db, rows = told(*USUAL, {"A": 2}, drifts={6: reading})
    opening = drift_opening(db, rows[6])
    assert ("to Region 3" in opening, " lb" in opening) == (True, False)


def test_a_surge_is_told_only_while_it_lasts(told):
    db, rows = told(*USUAL, *[{"A": 3}] * 2, *[everyone(1.6, A=1.5)] * 6, drifts={6: {}})
    assert ["went to A" in what_changed(db, row) for row in rows[6:]] == [True] * 2 + [False] * 6
    assert "July" not in what_changed(db, rows[-1])


def test_a_lasting_change_is_news_for_a_year(told):
    db, rows = told(*USUAL, *[{"A": 3}] * 13, drifts={6: {}})
    assert ["went to A" in what_changed(db, row) for row in rows[-2:]] == [True, False]


def test_the_worst_off_lead_and_a_county_above_its_share_is_not_left_behind(told):
    before, after = {"A": 6, "C": 0.8}, {"A": 3, "B": 0.5, "C": 0.4}
    db, rows = told(*[before] * 6, *[after] * 4, falls={7: {"A": 6}, 8: {"B": 6, "C": 6}})
    assert "though it still gets 273% of its fair share" in what_changed(db, rows[7])
    assert [row["county"] for row in falls_in_force(db, rows[9]["month"])] == ["C", "B", "A"]
    assert re.findall(r"\b[ABC]\b", what_changed(db, rows[9])) == ["C", "B"]


def test_an_exceptional_month_is_no_part_of_the_usual(told):
    db, rows = told({}, *[{"A": 5}] * 2, {"A": 3}, drifts={3: {}}, exceptional=[1, 2])
    assert "That is 200,000 lb more than usual" in drift_opening(db, rows[3])


@pytest.mark.parametrize("books", [{}, {"unbalanced": True, "leftovers": "unknown"}])
def test_no_figure_is_nothing_both_before_and_now(told, books):
    db, rows = told(*USUAL, {}, drifts={6: {"drift": "region_change", "region": 2} | books})
    details = str(drift_details(db, rows[6], rows[5]))
    assert "900,000 lb before" in details
    assert re.findall(r"Left over|available|\b0 lb", details) == []


def test_a_flood_of_receipts_is_not_told_as_a_fall_in_shipments(told):
    flood = {"supply_lbs": 9e6, "left_lbs": 8.1e6, "shipped_share": 0.1}
    db, rows = told(*USUAL, {}, drifts={6: flood})
    assert drift_headline(db, rows[6]).startswith("the food available rose from 900,000 to 9 million lb")
    assert "from 0 lb (0%) in June 2023 to 8.1 million lb (90%)" in drift_opening(db, rows[6])


def test_a_county_that_a_drift_brought_down_to_its_fair_share_is_no_further_news(told):
    db, _ = told(*[{"A": 1.15}] * 6, {}, {}, drifts={6: {}}, falls={7: {"A": 6}})
    assert county_news(db) == {}
