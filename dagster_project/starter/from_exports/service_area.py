"""Which of the counties that got food the bank serves, and which only had a load or a trickle."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dagster_project.network.country import Position
from dagster_project.network.outlines import all_counties, county_outlines
from dagster_project.network.redrawn_counties import County
from dagster_project.starter.from_exports.gazetteer import miles

_NEIGHBOUR_MILES, _NEIGHBOUR_STEPS = 60, 2.5
"""A county adjoins the area within these miles of it, or this many usual steps between its counties."""
_TRICKLE_SHARE = 0.02
"""Of all the pounds."""
_TRICKLE_OF_FAIR_SHARE = 0.25
_ANOTHER_BANK_MILES = 250
_ENCLOSED_SHARE, _ENCLOSED_SHARE_IF_NAMED = 0.75, 0.5


class Served(NamedTuple):
    """What a county got."""

    pounds: float
    share_of_months: float
    position: Position
    people_in_need: float | None


def adjoining(positions: Mapping[County, Position], core: Collection[County]) -> set[County]:
    """The counties that can be reached from the first of the `core` in short steps through the core."""
    counties, steps = list(positions), miles(positions.values(), positions.values())
    np.fill_diagonal(steps, np.inf)
    inner = [counties.index(county) for county in core]
    usual = np.median(steps[np.ix_(inner, inner)].min(axis=1)) if len(inner) > 2 else 0
    short = steps <= max(_NEIGHBOUR_MILES, min(_NEIGHBOUR_STEPS * usual, _ANOTHER_BANK_MILES))
    reached, frontier = {inner[0]}, [inner[0]]
    while frontier:
        more = set(np.flatnonzero(short[frontier.pop()]).tolist()) - reached
        reached |= more
        frontier += more.intersection(inner)
    return {counties[index] for index in reached}


def beyond_the_area(served: Mapping[County, Served], home: str, vouched: Collection[County]) -> set[County]:
    """The counties whose food goes outside. `vouched` are those of the user's own list.

    A county that borders the rest and gets food in most months stays, however little it gets: to leave it
    out would hide the very neglect that the report is for.
    """
    total = sum(county.pounds for county in served.values())
    by_size = sorted(served, key=lambda c: (c.state != home, -served[c].pounds))
    core = [c for c in by_size if served[c].share_of_months >= 0.5 or c in vouched] or by_size
    positions = {county: got.position for county, got in served.items()}
    near = adjoining(positions, core)
    detached = _detached([county for county in core if county in near]).difference(vouched)
    area = [county for county in core if county in near - detached]
    known = [(served[c].pounds, need) for c in area if (need := served[c].people_in_need)]
    per_person = sum(pounds for pounds, _ in known) / sum(need for _, need in known) if known else 0

    def is_trickle(got: Served) -> bool:
        fair_share = per_person * (got.people_in_need or 0)
        if fair_share:
            return got.pounds < min(_TRICKLE_OF_FAIR_SHARE * fair_share, 2.5 * _TRICKLE_SHARE * total)
        return got.pounds < _TRICKLE_SHARE * total

    beyond = set()
    for county, got in served.items():
        if county in near:
            on_the_edge = county not in area and not _surrounded(got.position, [positions[c] for c in area])
            outside = on_the_edge and is_trickle(got)
        elif county in vouched:
            outside = is_trickle(got)
        else:
            away = miles([got.position], (positions[c] for c in area)).min()
            elsewhere = county.state != home and away > _ANOTHER_BANK_MILES
            outside = elsewhere or county not in core or is_trickle(got)
        if outside:
            beyond.add(county)
    return beyond


def enclosed(area: Collection[County], named: Collection[County]) -> set[County]:
    """The other counties most of whose border runs along the area. Less will do for one that is `named`."""
    states = {county.state for county in area}
    others = [county for county in all_counties() if county.state in states and county not in area]
    rings = county_outlines(county.fips for county in (*area, *others))
    corners = {corner for county in area for ring in rings.get(county.fips, ()) for corner in ring}
    inside = set()
    for county in others:
        own = rings.get(county.fips, [])
        edges = [edge for ring in own if not all(map(corners.isdisjoint, own)) for edge in pairwise(ring)]
        shared = sum(math.dist(*edge) for edge in edges if corners.issuperset(edge))
        least = _ENCLOSED_SHARE_IF_NAMED if county in named else _ENCLOSED_SHARE
        if shared > least * sum(math.dist(*edge) for edge in edges):
            inside.add(county)
    return inside


def _detached(counties: list[County]) -> set[County]:
    """Those that border none of the others, where nearly all do."""
    outlines = county_outlines(county.fips for county in counties)
    corners = {
        county: {(round(x, 3), round(y, 3)) for ring in outlines[county.fips] for x, y in ring}
        for county in counties
        if county.fips in outlines
    }
    uses = Counter(corner for own in corners.values() for corner in own)
    alone = {county for county, own in corners.items() if all(uses[corner] == 1 for corner in own)}
    return alone if len(alone) <= len(counties) / 5 else set()


def _surrounded(position: Position, others: list[Position]) -> bool:
    """Whether no straight line through it has all the others on one side."""
    bearings = np.sort(np.arctan2(*(np.array(others) - position).T))
    return bool(np.diff(bearings, append=bearings[0] + 2 * np.pi).max() < np.pi)
