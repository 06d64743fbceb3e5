"""Which names of a places file are districts, and which counties they replace."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from dagster_project.exports.cells import key_of
from dagster_project.exports.values.states import is_planning_region
from dagster_project.exports.values.zip_codes import ZipCode, all_zip_codes, zip_code_in
from dagster_project.network.country import Position
from dagster_project.network.outlines import County, county_centers
from dagster_project.starter.catalog import whole_country
from solvers.geography import great_circle_miles

_ONE_BANK_MILES = 400
"""A number whose ZIP code lies farther than this from the others is an agency's."""
_NEXT_COUNTY_MILES, _BORDER_CODES = 35, 2
"""So few ZIP codes, so near a county's center, are moved over its line and make no district of its name."""


def county_of(code: ZipCode) -> County:
    """The county that a ZIP code lies in."""
    return _county_called(code.county, code.state)


@cache
def _county_called(name: str, state: str) -> County:
    return next(iter(whole_country().candidates(f"{name}, {state}")), County("", name, state))


def codes_with_homes(county: County) -> set[str]:
    """The digits of the county's ZIP codes in which people live."""
    in_state = (code for code in all_zip_codes().values() if code.state == county.state)
    return {code.digits for code in in_state if code.has_homes and county_of(code) == county}


class Districts:
    def __init__(
        self, places: Mapping[str, str], people: Mapping[str, float], near: Sequence[Position]
    ) -> None:
        """`places` has what each place belongs to, and `people` the need by ZIP code, where known.

        `near` are the positions of the bank's counties, if it has any yet.
        """
        self._people = people
        self.owner: dict[str, str] = {}
        """What each ZIP code of the file belongs to."""
        self._codes: dict[str, list[ZipCode]] = {}
        for place, code in _zip_codes(list(places), near).items():
            self.owner[code.digits] = places[place]
            self._codes.setdefault(places[place], []).append(code)
        named = {name: codes for name, codes in self._codes.items() if key_of(name) != "outside"}
        self.counties = {name: c for name, codes in named.items() if (c := _county_meant(name, codes))}
        """The names that are counties or planning regions."""
        own = [name for name in named if name not in self.counties]
        if not any(code in people for code in self.owner) and all(map(whole_country().candidates, own)):
            own = []  # counties, with agencies whose numbers only look like ZIP codes
        self.homes = {name: self._home(named[name]) for name in own}
        """Each district, with the county that holds most of it."""
        self.regions = {name: c for name, c in self.counties.items() if is_planning_region(c.fips)}
        taken = {code.digits: code for name in (*own, *self.regions) for code in named[name]}
        self.touched = set(map(county_of, taken.values()))
        """The counties that districts or planning regions reach into."""
        self.replaced = {
            county
            for county in self.touched - set(self.counties.values())
            if county in self.homes.values()
            or (county.state == "CT" and self.regions)
            or len(codes_with_homes(county) - taken.keys()) < len(codes_with_homes(county)) / 2
        }
        """Those that they take the place of. One that the file names stays, with its other codes."""

    def _home(self, codes: Sequence[ZipCode]) -> County:
        weights = Counter[County]()
        for code in codes:
            weights[county_of(code)] += round(self._people.get(code.digits, 0)) + 1
        return weights.most_common(1)[0][0]

    def codes(self, name: str) -> list[ZipCode]:
        """The ZIP codes that the file lists for a name."""
        return self._codes.get(name, [])

    def middle(self, codes: Sequence[ZipCode]) -> Position | None:
        """The mean of these ZIP codes' positions, weighted by need where that is known."""
        placed = [code for code in codes if code.position]
        if not placed:
            return None
        weights = [self._people.get(code.digits, 0) for code in placed]
        points = [(code.latitude, code.longitude) for code in placed]
        north, east = np.average(points, axis=0, weights=weights if any(weights) else None)
        return float(north), float(east)


def _zip_codes(places: Sequence[str], near: Sequence[Position]) -> dict[str, ZipCode]:
    """The places that are ZIP codes. Excel drops leading zeros, so a short number can be one too."""
    codes = {place: code for place in places if (code := zip_code_in(place))}
    points = {place: code.position for place, code in codes.items() if code.position}
    if not points:
        return codes
    whole = [point for place, point in points.items() if len(place) >= 5] or list(points.values())
    anchors = np.array(near) if near else np.median(whole, axis=0, keepdims=True)
    away = great_circle_miles(anchors, np.array(list(points.values()))).min(axis=0)
    far = {place for place, miles in zip(points, away, strict=True) if miles > _ONE_BANK_MILES}
    return {place: code for place, code in codes.items() if place not in far}


def _county_meant(name: str, codes: Sequence[ZipCode]) -> County | None:
    """The county that a name means, judged by where its ZIP codes lie. None for a district."""
    namesakes, around = whole_country().candidates(name), set(map(county_of, codes))
    states = {code.state for code in codes}
    spelt_out = name.isdigit() or "county" in name.casefold()
    for county in sorted(namesakes, key=lambda c: (c not in around, c.state not in states)):
        if county in around or (county.state in states and (spelt_out or is_planning_region(county.fips))):
            return county
        points = [code.position for code in codes if code.position]
        if 0 < len(points) <= _BORDER_CODES or (points and spelt_out):
            center = np.array([county_centers([county.fips])[county.fips]])
            if great_circle_miles(center, np.array(points)).min() < _NEXT_COUNTY_MILES:
                return county
    return None
