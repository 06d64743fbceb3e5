"""Which advice a short county gets."""

from datetime import date

import pytest

from dagster_project.report.county_advice import county_advice
from dagster_project.report.data_advice import first_and_rest
from tests.text.months import county_row, month_row

ASK = "Is Ash shared with another food bank, or served from next door?"
FINE = "No county is staying short"


def cards(shares, drops=(), neighbour=1.1, miles=50, notes=(), **given):
    other = county_row("Birch", [neighbour] * len(shares), latitude=35 + miles / 69)
    return county_advice(month_row(0.2), [county_row("Ash", shares, **given), other], drops, notes)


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
    assert not cards([0.4] * 12, neighbour=1.8, miles=40)[0].items
    assert not cards([0.4] * 12, neighbour=1.2, miles=5)[0].items


def fall(county="Ash", share=0.5, **given):
    row = {"county": county, "month": date(2024, 2, 1), "since": date(2024, 1, 1), "retreat": False}
    return row | {"usual_lbs": 1e4, "usual_share": 1.0, "received_lbs": 1e4 * share, "share": share} | given


def note(month, county="Ash"):
    return {"month": month, "to_month": None, "county": county, "note": "The pantry closed"}


def test_a_county_that_dropped_is_asked_about_and_not_just_sent_more():
    assert [card.title for card in cards([0.4] * 6 + [0.2] * 6, [fall(usual_share=0.4)])][1:] == [ASK]
    assert len(cards([1.0] + [0.4] * 11, [fall()])) == 1, "it was served well before, so it is not shared"
    assert [card.act for card in cards([4.0] * 6 + [3.0] * 6, [fall(share=3.0)])] == [False, False]
    (far,) = cards([1.0] * 6 + [0.5] * 6, [fall(retreat=True)])
    assert "far counties" in far.title
    assert "Ash" in far.text
    (card,) = cards([1.0] * 6 + [0.5] * 6, [fall()])
    assert card.title == "Find out what happened in Ash"
    assert card.items == far.items
    assert all(figure in card.items[0] for figure in ("5,000 lb", "50%", "January 2024", "10,000 lb"))


@pytest.mark.parametrize(("ash", "birch", "first"), [(0.3, 0.7, "Ash"), (0.7, 0.3, "far counties")])
def test_whoever_is_worse_off_now_comes_first(ash, birch, first):
    drops = [fall("Birch", birch, retreat=True), fall("Ash", ash)]
    assert first in cards([1.0] * 6 + [ash] * 6, drops)[0].title


def test_a_county_is_not_blamed_for_a_fall_that_all_had():
    assert [card.title for card in cards([1.0] * 12, [fall(others_fell=0.89)])] == [FINE]


def test_a_county_that_gets_nothing_leads():
    unserved, fallen = cards([0.0] * 12, [fall("Birch")])
    assert (unserved.title, unserved.act) == ("Ash got no food", True)
    assert "10,000 lb a month" in unserved.items[0]
    assert "Birch" in fallen.title


@pytest.mark.parametrize(
    ("shares", "drops", "written", "known"),
    [
        ([1.0] * 6 + [0.5] * 6, [fall()], note(date(2023, 12, 1)), True),
        ([1.0] * 6 + [0.5] * 6, [fall()], note(date(2023, 8, 1)), False),
        ([1.0] * 6 + [0.5] * 6, [fall()], note(date(2024, 1, 1), "Birch"), False),
        ([1.0] * 6 + [0.5] * 6, [fall()], note(date(2024, 1, 1), None), False),
        ([1.0] * 6 + [0.5] * 6, [fall(retreat=True)], note(date(2024, 1, 1), None), True),
        ([0.3] * 12, [], note(date(2023, 8, 1)), True),
        ([0.3] * 12, [], note(date(2023, 6, 1)), False),
    ],
)
def test_a_note_about_the_same_county_and_time_turns_a_question_into_something_known(
    shares, drops, written, known
):
    (card,) = cards(shares, drops, notes=[written])
    assert (card.known, card.act, "The pantry closed" in card.text) == (known, not known, known)


def test_no_county_is_sent_more_or_called_fine_when_shipments_have_collapsed():
    counties = [county_row("Ash", [0.7] * 12), county_row("Birch", [1.3] * 12)]
    assert county_advice(month_row(0.2, collapsed=True), counties, []) == []


def test_beside_figures_that_cannot_be_true_only_an_unserved_county_stays_on_the_first_page():
    unserved, fallen = both = cards([0.0] * 12, [fall("Birch")])
    (check, shown), rest = first_and_rest(both, is_incredible=True, books="")
    assert (check.topic, shown, rest) == ("Data", unserved, [fallen])
