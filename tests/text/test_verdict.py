"""The finding, for each thing that trade_offs can say."""

import random
import re

import pytest

from dagster_project.place_word import use_place_word
from dagster_project.text.findings import (
    in_miles,
    miles_text,
    region_in_words,
    weights_are_a_finding,
    weights_in_words,
)
from dagster_project.text.narrative import what_was_done
from dagster_project.text.shortfalls import shortest
from dagster_project.text.verdict import KEEP_STOCK, finding
from solvers.drift.thresholds import Rule
from tests.text.claims import ABOUT_FAIRNESS, CLAIMS, made, untrue
from tests.text.months import around, county_row, month_row

FAIR = "fair shares and getting food out come before cost"
HABIT = "cost is not what holds you back"
THRIFT = "saving on transport comes before getting every pound out"
OPEN = "cannot tell whether cost is why"
WEIGHTS = "30% on fair shares, 30% on getting food out and 40% on cost"
READINGS = {
    "fair": (month_row(0.02, region=2), FAIR, ["at least 18 miles", WEIGHTS], ["at least 60 miles"]),
    "traded": (
        month_row(0.2, traded=0.8),
        "saving on transport comes before fair shares",
        ["18 to 39 miles", WEIGHTS, "All food went out"],
        ["$1,920 in transport over the last 12 months"],
    ),
    "habit": (
        month_row(0.2, working_lbs=5000.0),
        HABIT,
        ["at least 18 miles", WEIGHTS, "other causes"],
        ["$480 in transport", "no more than chance", "apart from working stock"],
    ),
    "shipments alone": (
        month_row(0.2, traded=-0.1, shipments_only=True),
        HABIT,
        ["at least 18 miles", "30% on fair shares and 40% on cost", "needs receipts"],
        ["$240 less"],
    ),
    "saving beyond chance": (month_row(0.2, traded=0.4), "which saves on transport", [WEIGHTS], []),
    "after a turn": (month_row(0.2, equity_miles_max=90.0), "explains part", ["18 to 90 miles"], []),
    "few counties": (
        month_row(0.2, open_because="few_counties"),
        OPEN,
        ["too few counties", "--places", "vary widely, around 30% on fair shares"],
        [],
    ),
    "few counties, no saving": (
        month_row(0.2, traded=-0.3, open_because="few_counties"),
        "saves nothing",
        ["too few counties"],
        [],
    ),
    "a guess": (month_row(0.2, open_because="guessed_position"), OPEN, ["ZIP code", "facilities.csv"], []),
    "waste": (
        month_row(0.01, left=0.25, waste=1, region=4),
        THRIFT,
        ["25% of the food was left over: 25,000 lb, all thrown away", "60 to 70 miles", WEIGHTS],
        ["close to fair shares"],
    ),
    "steady stock": (
        month_row(0.01, left=0.2, region=4),
        "the 20,000 lb that stayed is steady stock",
        [KEEP_STOCK, "close to fair shares"],
        [],
    ),
    "capacities": (
        month_row(0.2, left=0.3, stuck=1, forced=1, by_capacity=1, region=2),
        "about as evenly as counties' capacities allowed",
        ["All food that counties can take went out"],
        ["would put 20% of the food beyond", "no capacity for 30,000 lb"],
    ),
}


@pytest.mark.parametrize("name", READINGS)
def test_each_reading_has_its_figures(name):
    now, headline, support, detail = READINGS[name]
    found = finding(now, around())
    assert headline in found.headline
    assert [part for part in support if part not in found.support] == []
    assert [part for part in detail if part not in found.detail] == []


def test_the_shortest_counties_are_named_in_order():
    assert shortest(around(0.3, 0.5, 0.7, 0.8, 1.1).counties, still=True) == (
        "Over the last 12 months, Ash got 30% of its fair share, Birch 50% and Cedar 70%; "
        "1 other got under 90%."
    )


def test_an_even_month_does_not_name_counties_that_have_caught_up():
    counties = [county_row("Ash", [0.5] * 9 + [1.0] * 3), county_row("Birch", [1.2] * 12)]
    assert shortest(counties, still=True) == ""


def test_a_guessed_position_is_told_only_where_the_finding_rests_on_distance():
    assert finding(month_row(0.2), around(guess="A guess.")).detail.endswith("A guess.")
    no_miles = month_row(0.01, region=2, equity_miles_min=None, effectiveness_miles_min=None)
    assert "A guess." not in " ".join(finding(no_miles, around(guess="A guess.")))


def test_stock_that_rose_this_month_is_not_said_to_have_all_gone_out():
    assert "went out, and" not in finding(month_row(0.01, left=0.2, region=4), around(change=3000.0)).headline


def test_leftovers_are_no_thrift_after_a_collapse_or_without_an_upper_bound():
    now = month_row(0.01, left=0.6, working_lbs=1e4, region=4)
    assert THRIFT in finding(now, around()).headline
    collapsed = finding(now | {"collapsed": True}, around())
    assert collapsed.headline == "60% of the food was left over."
    assert "under half of their usual level" in collapsed.support
    assert "miles" not in " ".join(collapsed)
    assert THRIFT not in str(finding(now | {"effectiveness_miles_max": None}, around()))


@pytest.mark.parametrize("shares", [(1,), (1, 1)])
def test_unbalanced_books_are_told_once_and_only_waste_is_left_over(shares):
    said = " ".join(finding(month_row(0.0, left=0.02, waste=1, region=2, unbalanced=True), around(*shares)))
    assert (said.count("balance"), "left over" in said) == (1, False)
    assert "2,000 lb was thrown away" in said


@pytest.mark.parametrize("alone", [True, False])
def test_a_single_county_is_not_told_that_it_shares_fairly(alone):
    now = month_row(region=2, shipments_only=alone, open_because="one_county")
    found = finding(now, around(1))
    said = " ".join(
        [*found, what_was_done(now), region_in_words(now), miles_text(now), weights_in_words(now)]
    )
    assert re.findall(ABOUT_FAIRNESS, said) == []
    assert "single county" in found.headline
    assert "--places" in found.support


def test_a_month_from_before_trade_offs_gets_no_finding():
    now = month_row(0.2, left=0.3, region=4, unevenness=None, leftovers=None, forced_lbs=None)
    assert "not been tested" in finding(now, around()).headline
    assert (miles_text(now), weights_are_a_finding(now)) == ("", False)


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [
        (18.2, 39, "18 to 39 miles"),
        (1418, None, "at least 1,410 miles"),
        (76.9, None, "at least 76 miles"),
        (76.9, 133.2, "76 to 134 miles"),
        (0, 133.2, "at most 134 miles"),
        (0.2, 12, "at most 12 miles"),
        (0, 0.1, "at most 1 mile"),
        (26.8, 27.2, "about 27 miles"),
    ],
)
def test_miles_give_the_bounds_that_are_known(low, high, text):
    assert in_miles(low, high) == text


def test_a_wide_range_is_given_beside_its_average():
    now = month_row(0.01, region=2, w_equity_min=0.0, w_equity_max=1.0)
    assert weights_in_words(now).startswith("equity 30% (0% to 100%), effectiveness 30% (20% to 40%)")
    assert weights_are_a_finding(now)
    assert not weights_are_a_finding(month_row(0.2, open_because="few_counties"))


def random_month(rng):
    """Its region is drawn apart from its figures, as an episode's can be unlike one of its months."""

    def share(most):
        return rng.choice([0, rng.uniform(0, 0.12), rng.uniform(0, most)])

    alone, direct, capped = (rng.random() < 0.3 for _ in range(3))
    unbalanced = not alone and rng.random() < 0.1
    return month_row(
        beyond=share(0.6),
        left=0 if alone else 0.99 if rng.random() < 0.05 else share(0.9),
        waste=1 if unbalanced else rng.choice([0, 1, rng.random()]),
        forced=rng.choice([1, rng.random()]) * (direct or capped),
        by_capacity=rng.random() if direct and capped else capped,
        stuck=rng.choice([0, 1, rng.random()]) * capped,
        traded=rng.choice([None, rng.uniform(-0.5, 1)]),
        rule=rng.choice([Rule(), Rule(), Rule(equitable=0.2, all_shipped=0.6)]),
        region=rng.randint(1, 4),
        poor_fit=rng.random() < 0.15,
        shipments_only=alone,
        direct_lbs=3e4 * direct,
        unbalanced=unbalanced,
        open_because=rng.choice([None] * 6 + ["few_counties", "guessed_position"]),
        working_lbs=0 if alone or unbalanced else rng.choice([0, 2e4]),
        w_equity_max=rng.choice([0.4, 1.0]),
    )


def _sentences(now):
    found = finding(now, around())
    return [what_was_done(now), *found, miles_text(now), region_in_words(now), weights_in_words(now)]


def test_no_words_contradict_the_months_own_figures():
    rng, met = random.Random(0), set()
    for _ in range(1000):
        text = " ".join(_sentences(now := random_month(rng)))
        assert untrue(text, now) == [], text
        met |= made(text)
    assert set(CLAIMS) - met <= {"did not go out"}  # only the report's cards say that


def test_a_finding_is_four_short_sentences_at_most():
    rng = random.Random(1)
    for _ in range(500):
        found = finding(random_month(rng), around())
        assert len(re.findall(r"\.(?: |$)", str(found))) <= 4, found
        assert len(found.headline.split()) <= 15, found
        assert len(str(found).split()) <= 75, found


def test_every_sentence_uses_the_banks_word_for_a_place():
    rng = random.Random(2)
    use_place_word("area")
    try:
        said = " ".join(" ".join(_sentences(random_month(rng))) for _ in range(300))
        said += " ".join(finding(month_row(region=2), around(1)))
    finally:
        use_place_word()
    assert re.findall(r"[Cc]ount(?:y|ies)|\ba area", said) == []
    assert "an area that is short" in said


def test_the_check_catches_a_contradiction():
    assert untrue("Region 2 (all food is distributed, in fair shares)", month_row(0.3, left=0.98)) == [
        "all food is distributed",
        "distributed, in fair shares",
    ]
