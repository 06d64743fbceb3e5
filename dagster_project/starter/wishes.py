"""What the user gave `init` besides the exports, and the settings that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from dagster_project.exports.cells import key_of
from dagster_project.exports.values.states import is_planning_region
from dagster_project.network.headers import PLACE_WORDS
from dagster_project.starter.counties import CountiesFile
from dagster_project.starter.districts.division import Division
from dagster_project.starter.from_exports.guesses import Setting
from dagster_project.starter.given_facilities import GivenFacility
from dagster_project.starter.need_files import NeedTables
from dagster_project.starter.need_table import NeedTable
from dagster_project.starter.zip_need import ZipNeed


@dataclass(frozen=True)
class Wishes:
    """The options of `init`, with their files read."""

    name: str | None = None
    start_month: date | None = None
    states: str | None = None
    centers: Path | None = None
    need: NeedTable | None = None
    zip_need: ZipNeed | None = None
    places: Path | None = None
    facilities: Sequence[GivenFacility] = ()
    settings: Sequence[Setting] = ()

    @property
    def tables(self) -> NeedTables:
        return NeedTables(self.need, self.zip_need)


def likely_place_word(counties: CountiesFile, division: Division, headers: Sequence[str]) -> str | None:
    """The word that fits the network's places, unless that is "county". `headers` stand above their names."""
    codes = counties.codes()
    stated = next((w for text in headers for w in PLACE_WORDS if key_of(text).startswith(key_of(w))), None)
    districts = [name for name in codes if name in division.districts.homes and not codes[name]]
    regions = [name for name, code in codes.items() if is_planning_region(code or "")]
    if not any(codes.values()) and stated:
        return stated
    if len(districts) == len(codes) > 0:
        return "district" if division.is_new else None
    if len(regions) == len(codes) > 0:
        return "planning region"
    return "place" if (districts and division.is_new) or regions or division.abroad else None
