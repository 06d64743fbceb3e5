"""Guess a bank's time zone from where its places lie."""

import re
from collections import Counter
from collections.abc import Sequence
from importlib.resources import files

import numpy as np

from dagster_project.exports.values.zip_codes import all_zip_codes
from dagster_project.network.country import Position
from solvers.geography import great_circle_miles

_CITY = re.compile(r"^\S+\t([+-]\d\d)(\d\d)\d*([+-]\d{3})(\d\d)\d*\t(\S+)", re.MULTILINE)


def zone_in_the_us(position: Position, state: str) -> str:
    """The zone of the nearest ZIP code, of the state with this postal code if one is given."""
    in_state = [code for code in all_zip_codes().values() if code.state == state]
    codes = [code for code in in_state or all_zip_codes().values() if code.timezone and code.position]
    points = np.array([(code.latitude, code.longitude) for code in codes])
    return codes[great_circle_miles(np.array([position]), points)[0].argmin()].timezone


def zone_abroad(positions: Sequence[Position]) -> str:
    """The zone outside the US whose chief city is the nearest for most of these places."""
    table = (files("tzdata") / "zoneinfo" / "zone1970.tab").read_text(encoding="utf-8")
    cities = _CITY.findall(re.sub(r"(?m)^US\t.*", "", table))
    points = [(_degrees(*city[:2]), _degrees(*city[2:4])) for city in cities]
    nearest = great_circle_miles(np.array(positions), np.array(points)).argmin(axis=1)
    return str(cities[Counter(nearest.tolist()).most_common(1)[0][0]][4])


def _degrees(whole: str, minutes: str) -> float:
    return int(whole) + int(whole[0] + minutes) / 60
