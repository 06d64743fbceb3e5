"""The finding, for each thing that trade_offs can say."""

import random

import pytest

from dagster_project.report.advice import advice
from dagster_project.report.miles import worths
from dagster_project.text.findings import (
    in_miles,
    miles_text,
    region_in_words,
    weights_are_a_finding,
    weights_in_words,
)
from dagster_project.text.narrative import what_was_done
from dagster_project.text.verdict import finding
from solvers.drift.thresholds import Rule
from tests.text.claims import CLAIMS, made, untrue
from tests.text.months import around, county_row, month_row

FAIR = "You acted as if fair shares and getting food out come before cost."


@pytest.mark.parametrize(
    ("now", "headline", "support"),
    [
        (month_row(0.02, region=2), FAIR, ""),
        (
            month_row(0.2, traded=0.8),
            "You acted as if saving on transport comes before fair shares.",
            "Uneven shares saved an estimated $1,920 in transport over the last 12 months. "
            "All food went out.",
        ),
        (
            month_row(0.2, working_lbs=5000.0),
            "Counties got uneven shares, and that saved little on transport.",
            "This month fair shares would have cost an estimated $1,040 to deliver, against $1,000. "
            "All food went out, apart from working stock.",
        ),
        (
            month_row(0.2, traded=-0.1, shipments_only=True),
            "Counties got uneven shares, and that saved nothing on transport.",
            "This month fair shares would have cost an estimated $980 to deliver, against $1,000.",
        ),
        (
            month_row(0.01, left=0.25, waste=1, region=4),
            "You acted as if saving on transport comes before getting every pound out.",
            "25% of the food was left over: 25,000 lb, all thrown away. Food went out close to fair shares.",
        ),
        (
            month_row(0.01, left=0.2, region=4),
            "Every pound that came in went out, and the 20,000 lb that stayed is steady stock.",
            "Whether it counts as left over turns on whether you keep it on purpose. If you do, set "
            'working_stock_days = "usual" under [inventory] in fairshare.toml. '
            "Food went out close to fair shares.",
        ),
        (
            month_row(0.2, left=0.3, stuck=1, forced=1, by_capacity=1, region=2),
            "Food went out about as evenly as counties' capacities allowed.",
            "Because of counties' capacities, even the fairest plan would put 20% of the food beyond "
            "fair shares. All food that counties can take went out. Counties had no capacity for 30,000 lb.",
        ),
    ],
)
def test_each_reading_has_its_words(now, headline, support):
    assert finding(now, around()) == (headline, support)


def test_short_counties_are_named_even_when_the_whole_is_even():
    assert finding(month_row(0.02, region=2), around(0.3, 0.5, 0.7, 0.8, 1.1)) == (
        FAIR,
        "Over the last 12 months, Ash got 30% of its fair share, Birch 50% and Cedar 70%; "
        "1 other got under 90%.",
    )


def test_an_even_month_does_not_name_counties_that_have_caught_up():
    caught_up = around()._replace(
        counties=[county_row("Ash", [0.5] * 9 + [1.0] * 3), county_row("Birch", [1.2] * 12)]
    )
    assert finding(month_row(0.01, region=2), caught_up) == (FAIR, "")


def test_a_guessed_position_is_told_only_where_the_finding_rests_on_distance():
    assert finding(month_row(0.2), around(guess="A guess.")).support.endswith("A guess.")
    assert "A guess." not in str(finding(month_row(0.01, region=2), around(guess="A guess.")))


def test_stock_that_rose_this_month_is_not_said_to_have_all_gone_out():
    assert "Every pound" not in str(finding(month_row(0.01, left=0.2, region=4), around(change=3000.0)))


def test_a_month_from_before_trade_offs_gets_no_finding():
    now = month_row(0.2, left=0.3, region=4, unevenness=None, leftovers=None, forced_lbs=None)
    assert "not been tested" in finding(now, around()).headline
    assert (miles_text(now), weights_are_a_finding(now), worths(now, [], 1000, 0.001)) == ("", False, [])


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [
        (18.2, 39, "18 to 39 miles"),
        (1410, None, "at least 1,410 miles"),
        (0.2, 12, "at most 12 miles"),
        (0, 0.1, "at most 1 mile"),
        (26.8, 27.2, "about 27 miles"),
    ],
)
def test_miles_give_the_bounds_that_are_known(low, high, text):
    assert in_miles(low, high) == text


def test_a_wide_range_has_no_average():
    now = month_row(0.01, region=2, w_equity_min=0.0, w_equity_max=1.0)
    assert weights_in_words(now).startswith(
        "equity anywhere from 0% to 100%, effectiveness anywhere from 20% to"
    )
    assert not weights_are_a_finding(now)
    assert weights_are_a_finding(month_row(0.2, traded=0.8))


def random_month(rng):
    """Its region is drawn apart from its figures, as an episode's can be unlike one of its months."""

    def share(most):
        return rng.choice([0, rng.uniform(0, 0.12), rng.uniform(0, most)])

    alone, direct, capped = (rng.random() < 0.3 for _ in range(3))
    return month_row(
        beyond=share(0.6),
        left=rng.choice([share(0.9), 0.99]) if rng.random() < 0.1 else 0 if alone else share(0.9),
        waste=1 if alone else rng.choice([0, 1, rng.random()]),
        forced=rng.choice([1, rng.random()]) * (direct or capped),
        by_capacity=rng.random() if direct and capped else capped,
        stuck=rng.choice([0, 1, rng.random()]) * capped,
        traded=rng.choice([None, rng.uniform(-0.5, 1)]),
        rule=rng.choice([Rule(), Rule(), Rule(equitable=0.2, all_shipped=0.6)]),
        region=rng.randint(1, 4),
        poor_fit=rng.random() < 0.15,
        shipments_only=alone,
        direct_lbs=3e4 * direct,
        working_lbs=0 if alone else rng.choice([0, 2e4]),
        w_equity_max=rng.choice([0.4, 1.0]),
    )


def test_no_words_contradict_the_months_own_figures():
    rng, met = random.Random(0), set()
    for _ in range(3000):
        now = random_month(rng)
        cards = advice(now, around().counties, [], {}, {}, False)
        sentences = [what_was_done(now), finding(now, around()), miles_text(now), region_in_words(now)]
        sentences += [weights_in_words(now), *(f"{card.title}. {card.text}" for card in cards)]
        sentences += [f"{worth.label} {worth.text}" for worth in worths(now, [], 1000, 0.001)]
        text = " ".join(map(str, sentences))
        assert untrue(text, now) == [], text
        met |= made(text)
    assert met == set(CLAIMS)


def test_the_check_catches_a_contradiction():
    assert untrue("Region 2 (all food is distributed, in fair shares)", month_row(0.3, left=0.98)) == [
        "all food is distributed",
        "distributed, in fair shares",
    ]
