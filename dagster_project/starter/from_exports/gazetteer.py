"""Which county each place in the shipments is."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from dagster_project.exports.cells import nearest
from dagster_project.exports.values.names import split_state
from dagster_project.exports.values.states import STATES, is_independent_city
from dagster_project.network.country import Position
from dagster_project.network.outlines import county_centers
from dagster_project.network.redrawn_counties import CURRENT_CODES, WITHOUT_OUTLINE, County
from dagster_project.starter.catalog import Catalog, county_names, label, whole_country
from dagster_project.starter.need_table import Listed
from dagster_project.starter.questions import Answer, UndecidedError
from dagster_project.text.wording import listed
from solvers.geography import great_circle_miles

__all__ = ["Gazetteer", "Position", "Written", "label", "miles"]

_SAME_PLACE_MILES = 80
_NEXT_STATE_MILES = 150
_MISSPELT = 0.85
_A_LONG_LIST = 500
"""A list of so many counties is a public table, whose spellings the catalog knows."""


class Written(NamedTuple):
    """A place as the shipments give it."""

    text: str
    state: str
    """The line's own, or blank."""


def miles(origins: Iterable[Position], ends: Iterable[Position]) -> np.ndarray:
    return great_circle_miles(np.array(list(origins)), np.array(list(ends)))


class Gazetteer:
    """The counties of the US, and any others that the user's own list has. Those have no `state`."""

    def __init__(self, roster: Iterable[Listed], states: str | None, abroad: bool = False) -> None:
        """`roster` is the need table or counties.csv. `states` is what `--state` says."""
        self.catalog, self.states = whole_country(), Catalog(states).states if states else []
        self._in_the_us = (lambda name: []) if abroad else self.catalog.candidates
        self._by_code = {county.fips: county for county in (*self.catalog.counties, *WITHOUT_OUTLINE)}
        self._center = cache(lambda code: county_centers([code])[code])
        self.listed: dict[County, Listed] = {}
        for entry in roster:
            for county in self._meant_by(entry):
                self.listed.setdefault(county, entry)
        own = {c: entry for c, entry in self.listed.items() if len(self.listed) < _A_LONG_LIST or not c.state}
        uses = Counter(entry.name for entry in own.values())
        self._own = {entry.name: c for c, entry in own.items() if entry.name and uses[entry.name] == 1}
        self._own_names = county_names({name: county.fips or None for name, county in self._own.items()})

    def _meant_by(self, entry: Listed) -> list[County]:
        if entry.fips:
            found = [*filter(None, [self._by_code.get(CURRENT_CODES.get(entry.fips, entry.fips))])]
        else:
            found = self._in_the_us(entry.name)
            if entry.position and found and not split_state(entry.name)[1]:
                away = miles([entry.position], map(self.position, found))[0]
                found = [found[away.argmin()]] if away.min() < _SAME_PLACE_MILES else []
        own = entry.name and entry.position and not (entry.fips or "").endswith("000")
        return found or ([County(entry.fips or "", entry.name, "")] if own else [])

    def position(self, county: County) -> Position:
        given = self.listed[county].position if county in self.listed else None
        return given or self._center(county.fips)

    def is_county(self, text: str) -> bool:
        return bool(self._in_the_us(text) or self._own_names.candidates(text))

    def candidates(self, place: Written) -> list[County]:
        """The counties that a place could be, narrowed by its line's state, the user's list and `--state`."""
        with_state = self._in_the_us(f"{place.text}, {place.state}") if place.state else []
        own = (self._own[match.name] for match in self._own_names.candidates(place.text))
        found = list(dict.fromkeys([*own, *self._in_the_us(place.text), *with_state]))
        found = [county for county in found if county.state in (place.state, "")] or found
        for fitting in (self.listed.__contains__, lambda county: county.state in self.states):
            found = [*filter(fitting, found)] or found
        return found

    def of_code_in_state(self, digits: str, state: str) -> str | None:
        """The FIPS code that ends in these three digits, if the state or the user's list leaves just one."""
        states = [state] if state else self.states or {county.state for county in self.listed}
        codes = [code + digits for code, known in STATES.items() if known.code in states]
        codes = [code for code in codes if code in self._by_code or code in CURRENT_CODES] or codes
        codes = [code for code in codes if self._by_code.get(code) in self.listed] or codes
        return codes[0] if len(codes) == 1 else None

    def home_state(self, pounds: Mapping[Written, float]) -> str:
        """The state whose counties account for the most pounds. Blank where they are all the user's own."""
        places, weights = Counter[str](), dict[str, float]()
        for place, weight in pounds.items():
            for state in {county.state for county in self.candidates(place)}:
                places[state] += weight > 0
                weights[state] = weights.get(state, 0) + weight
        merits = {s: (s in self.states, round(weights[s]), places[s]) for s in places}
        best = sorted(state for state, merit in merits.items() if merit == max(merits.values()))
        if len(best) > 1 and not self.states:
            names = [state.name for state in STATES.values() if state.code in best]
            answers = [Answer(s.name, "--state", s.code) for s in STATES.values() if s.code in best]
            raise UndecidedError(f"Your counties' names fit {listed(names, 6)} equally well.", answers)
        return best[0] if best else ""

    def resolve(
        self, pounds: Mapping[Written, float], home: str
    ) -> tuple[dict[Written, County], set[Written]]:
        """The county of each place that is one, and the places at which that is a guess."""
        candidates = {place: found for place in pounds if (found := self.candidates(place))}
        at_home = {
            p: here for p, found in candidates.items() if (here := [c for c in found if c.state == home])
        }
        anchors = [self.position(here[0]) for here in at_home.values()]
        claimed = {
            found[0]
            for found in (at_home.get(p, found) for p, found in candidates.items())
            if len(found) == 1
        }
        counties, guessed, own_list = {}, set(), self.lists_a_service_area(home)
        for place, found in candidates.items():
            others = [self.position(here[0]) for other, here in at_home.items() if other != place] or anchors
            away = dict(zip(found, miles(map(self.position, found), others).min(axis=1), strict=True))
            near = [county for county in found if away[county] < _NEXT_STATE_MILES]
            choices = [c for c in at_home.get(place, []) if c in near or not near] or near
            # A bare name that only a far state has is more often a word, such as Mobile or Other.
            spelt_out = place.state or split_state(place.text)[1] or place.text[:1].isdigit()
            meant = [
                c for c in found if spelt_out or c.state in self.states or (own_list and c in self.listed)
            ]
            if choices := choices or meant:
                counties[place] = _likeliest(choices, away, claimed)
                if len(choices) > 1 or (len(found) > 1 and counties[place].state != home):
                    guessed.add(place)
        local = {c.name: c for c in (*self.catalog.counties, *self.listed) if c.state in (home, "")}
        for place in pounds.keys() - counties.keys():
            if (place.state or split_state(place.text)[1] or home) != home:
                continue  # Arlington, TX is no misspelling of a county at home
            # A city that is one government with its county goes before it, as in Athens-Clarke.
            city, _, name = place.text.casefold().removesuffix(" county").rpartition("-")
            is_two = any(county in claimed for county in self.candidates(Written(city, "")))
            names = [f"{city}-{name}" if city else name, *([name] if city and not is_two else [])]
            if close := next(filter(None, (nearest(text, local, _MISSPELT) for text in names)), None):
                counties[place] = local[close]
                guessed.add(place)
        return counties, guessed

    def lists_a_service_area(self, home: str) -> bool:
        """Whether the list is a bank's own, and not that of a whole state or more."""
        in_state = [county in self.listed for county in self.catalog.counties if county.state == home]
        return bool(self.listed) and (not in_state or sum(in_state) < 0.9 * len(in_state))

    def one_for_each_line(self, home: str, served: Collection[County]) -> list[County]:
        """The listed counties. A line with a bare name fits several, and means the likeliest."""
        chosen: dict[Listed, County] = {}
        for county in sorted(self.listed, key=lambda c: (c not in served, c.state != home)):
            chosen.setdefault(self.listed[county], county)
        return list(chosen.values())

    def names(self, counties: Sequence[County]) -> dict[County, str]:
        """What to call each in counties.csv: what the user's own list does, or else its shortest name."""
        own = {c: c.name for c in counties if not c.state}
        own |= {c: name for name, c in self._own.items() if c in counties and not split_state(name)[1]}
        others = [county for county in counties if county not in own]
        return own | dict(zip(others, self.catalog.short_names(others, list(own.values())), strict=True))


def _likeliest(choices: list[County], away: Mapping[County, float], claimed: set[County]) -> County:
    """Of namesakes, one that no other place is, that lies among the rest, and is a county before a city."""
    nearest_miles = min(away[county] for county in choices)
    return min(
        choices,
        key=lambda c: (c in claimed, away[c] > nearest_miles + 25, is_independent_city(c.fips), away[c]),
    )
