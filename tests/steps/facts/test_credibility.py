"""Which counties' pounds cannot be true."""

import pytest

from dagster_project.steps.facts.credibility import CREDIBLE, incredible_service

PEOPLE = {"Elm County": 500, "Elm city": 20_000, "Oak": 30_000, "Pine": 9500}


def judged(now, *earlier, people=PEOPLE, areas=()):
    need = [{"county": c, "people": n, "area": "Elm" if c in areas else None} for c, n in people.items()]
    months = [{c: {"pounds": lbs.get(c, 12 * n)} for c, n in PEOPLE.items()} for lbs in (now, *earlier)]
    return incredible_service(need, months[0], months[1:])


SWAPPED = {"Elm County": 240_000, "Elm city": 6000}


def test_two_places_with_one_name_are_named():
    text = judged(SWAPPED, {}, {})["incredible_service"]
    assert "Elm County got 4,000% of its fair share, or 400 meals" in text
    assert "Elm County and Elm city have nearly one name" in text
    assert judged(SWAPPED, areas=SWAPPED) == CREDIBLE


@pytest.mark.parametrize(("months_before", "found"), [([{}, {}], 0), ([{"Elm County": 60_000}] * 2, 1)])
def test_a_storm_is_credible_unless_it_never_ends(months_before, found):
    assert judged({"Elm County": 60_000}, *months_before)["incredible_counties"] == found


def test_real_unevenness_is_credible_and_need_in_thousands_is_not():
    assert judged({"Elm County": 40_000, "Pine": 0}) == CREDIBLE
    in_thousands = {county: people / 1000 for county, people in PEOPLE.items()}
    assert "in thousands" in judged({}, people=in_thousands)["incredible_service"]
