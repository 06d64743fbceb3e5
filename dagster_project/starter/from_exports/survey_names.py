"""The names that exports are read with before there is a network: each as it is written."""

from collections.abc import Callable

from dagster_project.exports.cells import Cell, key_of, text_of
from dagster_project.exports.values.names import AnyNames, Match, county_names
from dagster_project.exports.values.states import state_named
from dagster_project.exports.values.zip_codes import ZipCode
from dagster_project.folder import Folder
from dagster_project.network.places import listed_places
from dagster_project.starter.catalog import label
from dagster_project.starter.districts.division import Division
from dagster_project.starter.from_exports.gazetteer import Gazetteer

BESIDE = "\n"
"""Joins a place's text to its state and its ZIP code. No text of a cell holds it."""


class SurveyNames(AnyNames):
    """Takes every name as written, and knows a sheet or a file that is called after a county."""

    def __init__(self, is_county: Callable[[str], bool], folder: Folder) -> None:
        super().__init__()
        self._is_county = is_county
        self.counties_only = False
        """Refuse other names, so that the reader turns to the line's ZIP code."""
        self.file_places: set[str] = set()
        """Places that are no county, and have a file among those that are called after one."""
        self.places = {key: Match(name, "county") for key, name in listed_places(folder.network).items()}
        self._districts: set[str] = set()
        self._replaced = county_names({})
        self._full_code: Callable[[str, str], str | None] = lambda digits, state: None

    def know(self, gazetteer: Gazetteer, division: Division) -> None:
        """Learn the user's places and districts, and their only county if they list just one."""
        districts = division.districts
        self.places = {key_of(place): Match(name, "county") for place, name in division.places.items()}
        self._districts = {*map(key_of, districts.homes), *map(key_of, districts.regions)}
        self._replaced = county_names({label(county): county.fips or None for county in districts.replaced})
        self._full_code, self.abroad = gazetteer.of_code_in_state, lambda: division.abroad
        entries = {(entry.fips or entry.name) for entry in gazetteer.listed.values()}
        self.counties = list(entries) if len(entries) == 1 and not self.places else []

    def candidates(self, cell: Cell) -> list[Match]:
        text = text_of(cell)
        known = text in self.file_places or key_of(text) in self._districts or self._is_county(text)
        return [Match(text, "county")] if known else []

    def destination(self, cell: Cell, state: Cell = "") -> Match:
        match, named = super().destination(cell), state_named(text_of(state))
        if self.counties_only and match.name and not self.candidates(cell):
            return Match(reason="unknown county: the place is no county, and has no ZIP code.")
        return match._replace(name=f"{match.name}{BESIDE}{named.code}") if named and match.name else match

    def of_zip(self, place: ZipCode) -> Match:
        return Match(BESIDE.join([place.name, place.state, place.digits * bool(self._districts)]), "county")

    def serves(self, place: ZipCode) -> bool:
        return not self.abroad() and bool(self._districts)

    def of_code_in_state(self, digits: str, state: Cell = "") -> Match | None:
        named = state_named(text_of(state))
        code = self._full_code(digits, named.code if named else "")
        return Match(code, "county") if code else None

    def divided(self, cell: Cell) -> Match | None:
        return next(iter(self._replaced.candidates(cell)), None)

    def lies_within(self, listed: Match, named: Match) -> bool:
        text = named.name.partition(BESIDE)[0]
        is_whole = key_of(text) not in self._districts and self._is_county(text)
        return key_of(listed.name) in self._districts and is_whole
