"""Whether some county got more food than can be true, and the likely causes."""

import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

from dagster_project.exports.cells import key_of
from dagster_project.place_word import place, places
from dagster_project.steps.facts.counties import MONTHS_LEARNT_FROM, Served
from dagster_project.text.wording import LBS_PER_MEAL, listed
from dagster_project.warehouse.database import Row

CREDIBLE: Row = {"incredible_counties": 0, "incredible_service": ""}

_ALL_MEALS = 92
"""Three meals a day for a month."""
_HIGH, _EXTREME = 5, 15
"""Times a county's fair share. A storm, or a small county with a large pantry, can reach the first."""
_LEAST_SHARE = 0.01
"""A county with less of the food misleads nobody."""
_SHORT = 0.5
_TITLES = re.compile(r"\b(city|county|town|parish|borough|of)\b|,.*|\(.*", re.IGNORECASE)


class _Service(NamedTuple):
    """What a county, or an area, got in a month."""

    share: float
    times_fair: float
    meals: float
    gap_lbs: float


def incredible_service(need: Sequence[Row], now: Served, earlier: Sequence[Served]) -> Row:
    """The count of counties whose pounds cannot be true, and the warning. `need` has each county's `people`.

    It takes five times the fair share, and two of these: fifteen times, more meals than anyone eats, and
    the same in the months before.
    """
    service = _service(need, now)
    before = [_service(need, month) for month in earlier[1 - MONTHS_LEARNT_FROM :]]

    def is_incredible(name: str, got: _Service) -> bool:
        lasts = all(name in month and month[name].times_fair >= _HIGH for month in before)
        signs = (got.times_fair >= _EXTREME) + (got.meals > _ALL_MEALS) + lasts
        return got.times_fair >= _HIGH and got.share >= _LEAST_SHARE and signs >= 2

    found = sorted(
        (name for name in service if is_incredible(name, service[name])), key=lambda n: -service[n].share
    )
    if found:
        return {"incredible_counties": len(found), "incredible_service": _of_some(found, service)}
    meals = [got.meals for got in service.values()]
    if meals and min(meals) > _ALL_MEALS:
        return {"incredible_counties": len(meals), "incredible_service": _of_all(min(meals))}
    return CREDIBLE


def _service(need: Sequence[Row], served: Served) -> dict[str, _Service]:
    """By county, or by area where it has one. A month with no food has none."""
    lbs: dict[str, float] = defaultdict(float)
    people: dict[str, float] = defaultdict(float)
    for row in need:
        name = f"the {row['area']} area" if row["area"] else row["county"]
        lbs[name] += max(served[row["county"]]["pounds"], 0) if row["county"] in served else 0
        people[name] += row["people"]
    all_lbs, all_people = sum(lbs.values()), sum(people.values())
    fair = {name: all_lbs * count / all_people for name, count in people.items() if all_lbs and count}
    return {
        name: _Service(
            lbs[name] / all_lbs, lbs[name] / due, lbs[name] / LBS_PER_MEAL / people[name], lbs[name] - due
        )
        for name, due in fair.items()
    }


def _of_some(found: list[str], service: dict[str, _Service]) -> str:
    """The warning for counties that got far too much. Its first sentence can stand alone."""
    name, *others = found
    got, short = service[name], [other for other, each in service.items() if each.times_fair < _SHORT]
    bare = {key_of(_TITLES.sub("", other)): other for other in short}
    namesakes = get_close_matches(key_of(_TITLES.sub("", name)), bare, n=1, cutoff=0.85)
    poorest = bare[namesakes[0]] if namesakes else min(service, key=lambda other: service[other].gap_lbs)
    text = (
        f"The figures can hardly be true: {name} got {got.times_fair:,.0%} of its fair share, or "
        f"{got.meals:,.0f} meals for each person in need, and {poorest} got "
        f"{service[poorest].times_fair:.0%}. "
    )
    if others:
        text += f"The pounds of {listed(others, most=3)} are far too high as well. "
    if namesakes:
        text += f"{name} and {poorest} have nearly one name, so their lines may be mixed up. "
    causes = (
        "Other likely causes are" if namesakes else f"The likely causes are two {places()} with one name,"
    )
    return (
        f"{text}{causes} a wrong {place()} code, food booked to an agency's head office, and a wrong "
        "people_in_need. Check the export's names, [aliases] and network/counties.csv."
    )


def _of_all(least_meals: float) -> str:
    """The warning for a bank whose every county got more than its people could eat."""
    return (
        f"The figures can hardly be true: every {place()} got at least {least_meals:,.0f} meals for each "
        "person in need, which is over three a day. The likely causes are a people_in_need in "
        "network/counties.csv that is a percentage or in thousands, and a wrong pounds column."
    )
