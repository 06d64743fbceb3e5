"""Which advice a short county gets."""

from datetime import date

import pytest

from dagster_project.report.county_advice import county_advice
from tests.text.months import county_row, month_row

ASK = "Is Ash shared with another food bank, or served from next door?"
FINE = "No county is staying short"


def cards(shares, drops=(), neighbour=1.1, miles=50, **given):
    other = county_row("Birch", [neighbour] * len(shares), latitude=35 + miles / 69)
    return county_advice(month_row(0.2), [county_row("Ash", shares, **given), other], drops)


@pytest.mark.parametrize(
    ("shares", "given", "title"),
    [
        ([0.3] * 12, {}, ASK),
        ([0.3] * 12, {"served_share": 0.5}, "Send more to Ash"),
        ([0.3] * 12, {"area": "North"}, "Send more to Ash"),
        ([0.3] * 12, {"capacity_lbs": 3100}, "Add capacity in Ash"),
        ([0.3], {}, "Send more to Ash"),
        ([0.8] * 12, {}, "Send more to Ash"),
        ([1.0] * 5 + [0.1] * 7, {}, "Send more to Ash"),
        ([1.1] * 9 + [0.7] * 3, {}, "Send more to Ash"),
        ([1.0] * 11 + [0.2], {}, FINE),
        ([0.3] * 9 + [1.0] * 3, {}, FINE),
        ([0.896] * 12, {}, FINE),
    ],
)
def test_a_county_gets_the_one_piece_that_fits_its_year(shares, given, title):
    assert [card.title for card in cards(shares, **given)] == [title]


def test_a_recent_shortfall_is_told_by_the_recent_months():
    (card,) = cards([1.1] * 9 + [0.7] * 3)
    assert card.items == ["Ash: 3,000 lb a month short, at 70% over the last 3 months."]


def test_a_neighbour_is_named_only_if_it_is_close_and_well_served():
    assert (
        cards([0.4] * 12, neighbour=1.8, miles=5)[0]
        .items[0]
        .endswith("Nearby Birch got 180%; together, 110%.")
    )
    assert "Nearby" not in cards([0.4] * 12, neighbour=1.8, miles=40)[0].items[0]
    assert "Nearby" not in cards([0.4] * 12, neighbour=1.2, miles=5)[0].items[0]


def test_a_county_that_dropped_is_asked_about_and_not_just_sent_more():
    drop = {
        "county": "Ash",
        "since": date(2024, 1, 1),
        "usual_lbs": 1e4,
        "usual_share": 1.0,
        "retreat": False,
    }
    assert [card.title for card in cards([0.4] * 6 + [0.2] * 6, [drop | {"usual_share": 0.4}])][1:] == [ASK]
    assert len(cards([1.0] + [0.4] * 11, [drop])) == 1, "it was served well before, so it is not shared"
    old = drop | {"month": date(2024, 2, 1)}
    assert [card.act for card in cards([2.0] * 6 + [1.0] * 6, [old])] == [False, False]
    (far,) = cards([1.0] * 6 + [0.5] * 6, [drop | {"retreat": True, "received_lbs": 5e3}])
    assert "In Ash, that is 5,000 lb a month less than usual" in far.text
    (card,) = cards([1.0] * 6 + [0.5] * 6, [drop])
    assert card.title == "Find out what happened in Ash"
    assert card.items == [
        "Ash: 5,000 lb this month, or 50% of its fair share. Before January 2024 it usually got 10,000 lb."
    ]
