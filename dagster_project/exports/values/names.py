"""Match the names in a file to the network's facilities and counties."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from dagster_project.errors import UsageError
from dagster_project.exports.cells import TOTAL_LABEL, Cell, key_of, listing, nearest, quoted, text_of
from dagster_project.exports.options import Destinations, ReadingSettings
from dagster_project.exports.values.states import STATES, is_independent_city, is_planning_region, state_named
from dagster_project.exports.values.zip_codes import ZipCode, likeliest_states, zip_code_in
from dagster_project.place_word import worded

NO_PLACE = "(no place)"
"""The destination of lines that `blank = "outside"` puts outside."""
OUTSIDE = "(outside)"
"""The destination of lines that places.csv puts outside."""
NO_COUNTY = 'no county: the line names no place. Fill it in, or write blank = "outside" under [destinations].'
_COUNTY_WORDS = ("city and borough", "county", "parish", "borough", "census area", "municipality",
                 "municipio", "planning region", "co", "cnty", "cty")  # fmt: skip
_COUNTY = re.compile(rf"(.+?) (?:{'|'.join(_COUNTY_WORDS)})\.?|county of (.+)", re.IGNORECASE)
_CITY = re.compile(r"(.+?),? \(?city(?: of)?\)?|city of (.+)", re.IGNORECASE)
_WITH_STATE = re.compile(r"(.+?)(?:, ?| \(| - )([A-Za-z ]+)\)?|(.+) ([A-Z]{2})")
_THE_CAPITAL = ("districtofcolumbia", "washingtondc", "washingtondistrictofcolumbia", "dc")


class Match(NamedTuple):
    """What a value stands for, or else why it stands for nothing."""

    name: str = ""
    type: str = ""
    reason: str | None = None


class Tenure(NamedTuple):
    """The months in which a facility is open, or in which it serves a county."""

    facility: str
    county: str
    first: date
    last: date


def split_state(name: str) -> tuple[str, str]:
    """Take "Washington, VA" apart. A name without a state comes back whole."""
    if (parts := _WITH_STATE.fullmatch(name)) and (state := state_named(parts[2] or parts[4])):
        return parts[1] or parts[3], state.code
    return name, ""


def _spellings(name: str, fips: str | None) -> Iterator[str]:
    """The keys of the ways to write a county: with "County" or "city" as fits it, and with its state."""
    name, code = split_state(name)
    state = state_named(code) or STATES.get((fips or "")[:2])
    as_county, as_city = _COUNTY.fullmatch(name), _CITY.fullmatch(name)
    city = is_independent_city(fips) if fips else bool(as_city)
    parts = as_city if city else as_county
    base = key_of((parts[1] or parts[2]) if parts else name)
    forms = [base, key_of(name)]
    if city or not (fips or as_county):
        forms += [f"{base}city", f"cityof{base}", f"{base}cityof"]
    if not city:
        forms += [f"countyof{base}", *(base + word.replace(" ", "") for word in _COUNTY_WORDS)]
    elif not fips:
        forms.append(f"{key_of(name)}county")  # James City County
    endings = ["", *map(key_of, state or ())]
    yield from (form + ending for form in forms for ending in endings)
    if fips == "11001" or base in _THE_CAPITAL:
        yield from _THE_CAPITAL
    if state:
        yield key_of(state.code) + base
    if fips:
        yield from (key_of(fips), fips + base, base + fips, f"{fips}{base}county")


class Names:
    """The network's names, with the settings' aliases and destinations. Clashes raise UsageError."""

    def __init__(
        self, facilities: Sequence[str], counties: Mapping[str, str | None], settings: ReadingSettings
    ) -> None:
        """`counties` gives each county's FIPS code, if it has one."""
        self.facilities, self.counties = list(dict.fromkeys(facilities)), list(counties)
        self.places: dict[str, Match] = {}
        """What places.csv says of each key."""
        self.abroad: Callable[[], bool] = bool
        """Tells whether the network lies outside the US, where five digits are no ZIP code."""
        self._codes = dict(counties)
        self._openings = [Tenure(name, "", date.min, date.max) for name in self.facilities]
        self._lanes: list[Tenure] = []
        self._stateless = {name for name, fips in counties.items() if not (fips or split_state(name)[1])}
        self._aliases = set(map(key_of, settings.aliases))
        self._facilities = {key_of(name): name for name in facilities}
        spelled: dict[str, list[Match]] = defaultdict(list)
        for name, fips in counties.items():
            for key in set(_spellings(name, fips)):
                spelled[key].append(Match(name, "county"))
        self._destinations = dict(spelled) | {key_of(name): [Match(name, "county")] for name in counties}
        problems = [*self._add_destinations(settings), *self._add_aliases(settings.aliases)]
        if problems:
            raise UsageError("\n".join(f"fairshare.toml: {problem}" for problem in problems))
        matching = [
            sorted(self._facilities.items()),
            sorted((k, sorted(v)) for k, v in self._destinations.items()),
        ]
        self.fingerprint = _hashed(matching)

    def learn(self, places: Mapping[str, Match], openings: Sequence[Tenure], lanes: Sequence[Tenure]) -> None:
        """Add the keys of places.csv, and when each facility is open and serves each county."""
        self.places, self._openings, self._lanes = dict(places), list(openings), list(lanes)
        tenures = sorted([*openings, *lanes]) if len(self.facilities) > 1 else []
        self.fingerprint = _hashed([self.fingerprint, sorted(self.places.items()), tenures])

    def open_in(self, month: date) -> list[str]:
        return sorted({t.facility for t in self._openings if t.first <= month <= t.last})

    def serving(self, county: str, month: date) -> list[str]:
        lanes = {t.facility for t in self._lanes if t.county == county and t.first <= month <= t.last}
        return sorted(lanes.intersection(self.open_in(month)))

    def tell_facility(self, by_lane: bool) -> bool:
        """Whether there is a month in which a line's facility follows from the network."""
        ends = {end for t in (*self._openings, *self._lanes) for end in (t.first, t.last)}
        served = {t.county for t in self._lanes} if by_lane else set()
        return any(
            len(self.open_in(month)) == 1
            or (served and all(len(self.serving(county, month)) <= 1 for county in served))
            for month in ends
        )

    def _add_destinations(self, settings: ReadingSettings) -> Iterator[str]:
        for kind in ("outside", "waste"):
            for value in getattr(settings.destinations, kind):
                known = self._destinations.setdefault(key_of(value), [Match(text_of(value), kind)])[0]
                if known.type != kind:
                    other = (
                        f"{worded('the county')} {quoted(known.name)}"
                        if known.type == "county"
                        else known.type
                    )
                    yield (
                        f"[destinations] lists {quoted(value)} as {kind}, but it is also {other}. "
                        "Remove it from one of the two."
                    )

    def _add_aliases(self, aliases: Mapping[str, str]) -> Iterator[str]:
        facilities, destinations = dict(self._facilities), dict(self._destinations)
        for alias, target in aliases.items():
            key, said = key_of(alias), f"[aliases] has {quoted(alias)} = {quoted(target)}"
            facility, places = facilities.get(key_of(target)), destinations.get(key_of(target), [])
            if not facility and len(places) != 1:
                close = listing(p.name for p in places) or listing(
                    filter(None, [nearest(target, self.facilities + self.counties)])
                )
                yield (
                    f"{said}, but the right side must be one facility, {worded('county')} or value under "
                    f"[destinations]. The nearest: {close}."
                )
            if facility and self._facilities.setdefault(key, facility) != facility:
                yield f"{said}, but that already means the facility {quoted(self._facilities[key])}."
            if len(places) == 1:
                known = self._destinations.get(key, [])
                if len(known) == 1 and known != places:
                    yield f"{said}, but that already means {quoted(known[0].name)}. Remove one."
                self._destinations[key] = places

    def is_facility(self, cell: Cell) -> bool:
        return key_of(cell) in self._facilities

    def facility(self, cell: Cell) -> Match:
        if name := self._facilities.get(key_of(cell)):
            return Match(name, "facility")
        if not text_of(cell) or key_of(cell) == "null":
            return Match(reason="no facility: the cell is blank. Fill it in, or drop such lines with `skip`.")
        close = quoted(nearest(cell, self.facilities) or "...")
        return Match(
            reason=f"unknown facility: {quoted(cell)} is not in the network; the nearest name is {close}. "
            f"If it is that one, write {quoted(cell)} = {close} under [aliases]; else add it to "
            "facilities.csv."
        )

    def candidates(self, cell: Cell) -> list[Match]:
        """All that a value of the county column could mean."""
        return self._destinations.get(key_of(cell), [])

    def aliased(self, cell: Cell) -> Match | None:
        """What the settings make of a value, where the network's own names and FIPS codes must not count."""
        found = self.candidates(cell)
        return found[0] if found and (key_of(cell) in self._aliases or found[0].type != "county") else None

    def of_zip(self, place: ZipCode) -> Match:
        """The county that a ZIP code lies in, which is outside if the network does not have it."""
        if len(found := self.candidates(place.name)) == 1:
            return found[0]
        for match in self.candidates(place.county):
            if match.name in self._stateless:
                states = likeliest_states(match.name, self.counties)
                if place.state in states or not states:
                    return match
        listed = (match for key in _spellings(place.name, None) for match in self._destinations.get(key, []))
        return next((match for match in listed if match.type == "outside"), Match(place.name, "outside"))

    def of_code_in_state(self, digits: str, state: Cell = "") -> Match | None:
        """What these last three digits of a FIPS code mean in the line's state, or else in the network's."""
        states = {fips[:2] for fips in self._codes.values() if fips}
        if stated := state_named(text_of(state)):
            states = {code for code in STATES if STATES[code] == stated}
        found = [match for code in states for match in self.candidates(code + digits)]
        return found[0] if len(found) == 1 else None

    def _is_district(self, match: Match) -> bool:
        fips = self._codes.get(match.name)
        return match.type == "county" and (not fips or is_planning_region(fips))

    @cached_property
    def _divided(self) -> dict[str, Match]:
        codes = (zip_code_in(key) for key, match in self.places.items() if self._is_district(match))
        beyond = {code.name for code in codes if code and not self.serves(code)}
        return {key: Match(name, "outside") for name in sorted(beyond) for key in _spellings(name, None)}

    def divided(self, cell: Cell) -> Match | None:
        """Where the rest of a county goes whose ZIP codes places.csv gives to districts. Else None."""
        found = self.candidates(cell)
        if (found and found[0].type == "county") or key_of(cell) not in self._divided or self.abroad():
            return None
        return found[0] if found else self._divided[key_of(cell)]

    def lies_within(self, listed: Match, named: Match) -> bool:
        """Whether what places.csv says of a line is a district, and what the line names a whole county."""
        return self._is_district(listed) and named.type == "county" and not self._is_district(named)

    def serves(self, place: ZipCode) -> bool:
        match = self.of_zip(place)
        return match.type == "county" and match.name in self.counties

    def destination(self, cell: Cell, state: Cell = "") -> Match:
        """A value of the county column. The line's state only tells apart counties of one name."""
        if key_of(cell) == "null" and not self.candidates(cell):  # a database's blank
            cell = ""
        key, found = key_of(cell), self.candidates(cell)
        if len(found) > 1:
            found = self._destinations.get(key + key_of(state), found)
        if len(found) == 1:
            return found[0]
        value = quoted(cell)
        if found:
            return Match(
                reason=f"ambiguous county: {value} could be {' or '.join(quoted(m.name) for m in found)}. "
                f"Write the full name or FIPS code, or {value} = {quoted(found[0].name)} under [aliases]."
            )
        if not key:
            return Match(reason=NO_COUNTY)
        if not any(map(str.isalpha, key)):
            return Match(
                reason=f"unknown county: {value} is not the FIPS code of a place in the network. If the "
                'column holds ZIP codes, write zip = "its header" in place of `county`. Any other code needs '
                "a line in network/places.csv."
            )
        close = quoted(nearest(cell, self.counties) or "...")
        if self.is_facility(cell):
            remedy = "It is a facility: put such lines in inbox/transfers, and drop them here with `skip`."
        else:
            remedy = (
                f"If it is that one, write {value} = {close} under [aliases]; else add it to counties.csv, "
                "or to outside or waste under [destinations]."
            )
        return Match(
            reason=f"unknown county: {value} is not in the network; the nearest name is {close}. {remedy}"
        )


def county_names(codes: Mapping[str, str | None]) -> Names:
    """Names that match the spellings of these counties, given with their FIPS codes, and nothing else."""
    return Names([], codes, ReadingSettings(destinations=Destinations(waste=[])))


class AnyNames(Names):
    """Takes every name as it is written, to try a file before the network is filled in."""

    def __init__(self) -> None:
        super().__init__(["(the only facility)"], {}, ReadingSettings())

    def facility(self, cell: Cell) -> Match:
        return _as_written(cell, "facility") or super().facility(cell)

    def destination(self, cell: Cell, state: Cell = "") -> Match:
        return _as_written(cell, "county") or super().destination(cell)

    def of_zip(self, place: ZipCode) -> Match:
        return Match(place.name, "county")


def _hashed(facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, default=str).encode("ascii")).hexdigest()


def _as_written(cell: Cell, kind: str) -> Match | None:
    text = text_of(cell)
    return Match(text, kind) if text and not TOTAL_LABEL.search(text) else None
