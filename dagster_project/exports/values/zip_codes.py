"""The county of a ZIP code, from the table that the `zipcodes` package carries."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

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
    digits: str = ""
    has_homes: bool = True
    """False for a code of post boxes or of one firm, and for one that is no longer in use."""

    @property
    def position(self) -> tuple[float, float] | None:
        """Its latitude and longitude, which the table lacks for a few codes."""
        return (self.latitude, self.longitude) if self.latitude and not math.isnan(self.latitude) else None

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
    """Where the ZIP code with these five digits lies. None if it does not exist, or lies in no county."""
    import zipcodes

    return next((_of_entry(entry) for entry in zipcodes.matching(digits) if entry["county"]), None)


def zip_code_in(cell: Cell) -> ZipCode | None:
    """Where the ZIP code that a cell holds lies, if it holds one."""
    digits = zip_digits(cell)
    return zip_code(digits) if digits else None


@cache
def all_zip_codes() -> dict[str, ZipCode]:
    """Every ZIP code that lies in a county, by its digits. For a few codes, `zip_code` is quicker."""
    import zipcodes

    return {entry["zip_code"]: _of_entry(entry) for entry in zipcodes.list_all() if entry["county"]}


def _of_entry(entry: Mapping[str, Any]) -> ZipCode:
    county = re.sub(r"^(?:Municipality|City and Borough) of ", "", entry["county"])
    north, east = (float(entry[key] or "nan") for key in ("lat", "long"))
    has_homes = entry["active"] and entry["zip_code_type"] == "STANDARD"
    return ZipCode(county, entry["state"], north, east, entry["timezone"], entry["zip_code"], has_homes)


@cache
def _states_by_county() -> dict[str, set[str]]:
    states: dict[str, set[str]] = {}
    for county, state in {(code.county, code.state) for code in all_zip_codes().values()}:
        states.setdefault(key_of(_COUNTY_WORD.sub("", county)), set()).add(state)
    return states


def likeliest_states(county: str, neighbours: Iterable[str]) -> set[str]:
    """Of the states that have a county of this name, those that have the most of its neighbours too."""

    def states(name: str) -> set[str]:
        return _states_by_county().get(key_of(_COUNTY_WORD.sub("", name)), set())

    votes = Counter(state for name in neighbours for state in states(name))
    most = max((votes[state] for state in states(county)), default=0)
    return {state for state in states(county) if votes[state] == most}
