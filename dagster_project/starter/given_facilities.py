"""Facilities that `init --facility` places, by a ZIP code or by coordinates."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dagster_project.errors import UsageError
from dagster_project.exports.cells import key_of, listing, quoted
from dagster_project.exports.values.zip_codes import zip_code_in
from dagster_project.network.records import decimal_of
from dagster_project.starter.network_file import NetworkFile, position_cells

ONLY_FACILITY = "Main"
_NOWHERE = dict.fromkeys(("latitude", "longitude", "zip", "position_guessed"), "")


class GivenFacility(NamedTuple):
    name: str
    """Blank for the only one."""
    cells: dict[str, str]
    """Those of facilities.csv that say where it is."""
    where: str


def given_facility(text: str) -> GivenFacility:
    """What [NAME=]ZIP or [NAME=]LATITUDE,LONGITUDE says. Raises UsageError."""
    name, _, where = (part.strip() for part in text.rpartition("="))
    if (code := zip_code_in(where)) and code.position:
        return GivenFacility(
            name, _NOWHERE | {"zip": code.digits}, f"in the ZIP code {code.digits}, {code.name}"
        )
    north, _, east = where.partition(",")
    position = decimal_of(north), decimal_of(east)
    if math.isnan(sum(position)) or abs(position[0]) > 90 or abs(position[1]) > 180:
        raise UsageError(
            f"--facility: {quoted(where)} is neither a US ZIP code with a known position nor a latitude and "
            'longitude. Write it as in --facility "Main=30601" or --facility "Main=33.99,-83.35".'
        )
    return GivenFacility(name, _NOWHERE | position_cells(position), f"at {position[0]}, {position[1]}")


def by_facility(given: Sequence[GivenFacility], names: Sequence[str]) -> dict[str, GivenFacility]:
    """What is given for each of these facilities. Raises UsageError for one that is not among them."""
    meant = {key_of(name): name for name in names} | ({"": names[0]} if len(names) == 1 else {})
    for facility in given:
        if key_of(facility.name) not in meant:
            lead = f"There is no facility {quoted(facility.name)}" if facility.name else "Name the facility"
            raise UsageError(
                f'--facility: {lead}, as in --facility "{names[0]}=30601". Yours: {listing(names, 15)}. '
                "One that your exports do not name needs a line in network/facilities.csv."
            )
    return {meant[key_of(facility.name)]: facility for facility in given}


def place_facilities(file: NetworkFile, given: Sequence[GivenFacility]) -> Iterator[str]:
    """Put each given facility's position on its first line, and tell of it. An empty file gets the lines."""
    if not file.lines:
        for name in dict.fromkeys(facility.name or ONLY_FACILITY for facility in given):
            file.append({"facility": name, "role": "branch"})
    first_lines = {file.get(row, "facility"): row for row in reversed(file.lines)}
    for name, facility in by_facility(given, list(reversed(first_lines))).items():
        for field, text in facility.cells.items():
            file.put(first_lines[name], field, text)
        yield f"{name} stands {facility.where}."
