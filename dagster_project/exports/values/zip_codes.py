"""The county of a ZIP code, from the table that the `zipcodes` package carries."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from dagster_project.exports.cells import Cell, key_of, text_of

_ALONE = re.compile(r"(\d{3,5})(?:\.0+|(?: ?- ?| )\d{4}|-)?|(\d{4,5})\d{4}(?:\.0+)?", re.ASCII)
_AFTER_A_TOWN = re.compile(r"[a-z][a-z.],? (\d{5})(?:-\d{4})?(?:,? (?:usa?|united states))?$", re.I)
_THOUSANDS = re.compile(r"(?<=\d)[,.](?=\d{3}(?:\.0+)?$)")
_COUNTY_WORD = re.compile(r"^(?:municipality|city and borough) of | (?:county|parish)$", re.I)


class ZipCode(NamedTuple):
    county: str
    """As "Dane County" or "Richmond city"."""
    state: str
    latitude: float
    longitude: float
    timezone: str

    @property
    def name(self) -> str:
        return f"{self.county}, {self.state}"


def zip_digits(cell: Cell) -> str | None:
    """The five digits of 53207, 53207-1234, "Milwaukee, WI 53207", or 2134 without its leading zero."""
    text = text_of(cell)
    if found := _ALONE.fullmatch(_THOUSANDS.sub("", text)):
        return (found[1] or found[2]).zfill(5)
    return found[1] if (found := _AFTER_A_TOWN.search(text)) else None


@cache
def zip_code(digits: str) -> ZipCode | None:
    """None for a code that does not exist, or that lies in no county."""
    import zipcodes

    for entry in zipcodes.matching(digits):
        if county := re.sub(r"^(?:Municipality|City and Borough) of ", "", entry["county"]):
            position = (float(entry[key] or "nan") for key in ("lat", "long"))
            return ZipCode(county, entry["state"], next(position), next(position), entry["timezone"])
    return None


@cache
def _states_by_county() -> dict[str, set[str]]:
    import zipcodes

    states: dict[str, set[str]] = {}
    for county, state in {(entry["county"], entry["state"]) for entry in zipcodes.list_all()}:
        states.setdefault(key_of(_COUNTY_WORD.sub("", county)), set()).add(state)
    return states


def likeliest_states(county: str, neighbours: Iterable[str]) -> set[str]:
    """Of the states that have a county of this name, those that have the most of its neighbours too."""

    def states(name: str) -> set[str]:
        return _states_by_county().get(key_of(_COUNTY_WORD.sub("", name)), set())

    votes = Counter(state for name in neighbours for state in states(name))
    most = max((votes[state] for state in states(county)), default=0)
    return {state for state in states(county) if votes[state] == most}
