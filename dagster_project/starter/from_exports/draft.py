"""A data folder as the exports imply it: worked out in full first, so that a mistake writes nothing."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from dagster_project.exports.options import ReadingSettings
from dagster_project.folder import Folder, visible_files, write_whole
from dagster_project.months import add_months, today
from dagster_project.network.facilities import guess_mark
from dagster_project.network.headers import FIELDS
from dagster_project.network.records import decimal_of, find_records
from dagster_project.settings import Settings, load_settings, read_text
from dagster_project.starter.counties import CountiesFile, write_rows
from dagster_project.starter.from_exports.gazetteer import Gazetteer, Position, Written, miles
from dagster_project.starter.from_exports.guesses import Guess, Setting
from dagster_project.starter.from_exports.sites import hub_of, sites_of, usual_lanes
from dagster_project.starter.from_exports.sources import Source, copy_in
from dagster_project.starter.from_exports.start_month import requirements, start_month
from dagster_project.starter.from_exports.survey import SurveyNames, survey_of
from dagster_project.starter.from_exports.territory import territory_of
from dagster_project.starter.need_table import Listed, NeedTable
from dagster_project.starter.settings_file import SettingsFile
from dagster_project.starter.templates import if_untouched, lay_out, settings_text
from dagster_project.text.wording import month_name

_DEGREE_DIGITS = 4


@dataclass(frozen=True)
class Wishes:
    """What the user gave besides the exports."""

    name: str | None = None
    start_month: date | None = None
    states: str | None = None
    centers: Path | None = None
    need: NeedTable | None = None


class Draft:
    def __init__(
        self, folder: Folder, sources: Sequence[Source], counties: CountiesFile, wishes: Wishes
    ) -> None:
        """`counties` holds those that the user has named, if any. Raises UsageError."""
        self.folder, self.counties, self.wishes = folder, counties, wishes
        self._settings = load_settings(folder) if folder.settings.exists() else None
        self.edited = bool(self._settings and not if_untouched(folder))
        settled = bool(counties.counties)
        roster = _roster(counties) if settled else wishes.need.listed.values() if wishes.need else ()
        self.gazetteer = Gazetteer(roster, wishes.states)
        names = SurveyNames(self.gazetteer.is_county, folder)
        self.survey = survey_of(sources, self._settings or ReadingSettings(), names)
        self.territory = territory_of(
            self.survey.totals("shipments"),
            self.gazetteer,
            self.survey.settings,
            wishes.need,
            settled=settled,
        )
        self.filled = self._fill_counties(settled)
        self.known_facilities = self._listed("facilities", "facility")
        self.sites = sites_of(self.survey, self.known_facilities, names.facilities[0])
        self.lanes = self._lanes()
        self.hub = hub_of(self.sites, self.survey.totals("transfers"), self.lanes)
        self.guesses = [*self.survey.guesses, *self.territory.guesses, *self.sites.guesses]
        self.facilities = [] if self.known_facilities else [self._facility(name) for name in self.sites.names]
        self.cautions = [*self.territory.cautions, *self.sites.cautions]
        self.file = self._settings_file()
        self.unapplied = [s for guess in self.guesses for s in guess.settings if not self.file.add(*s)]

    def _listed(self, stem: str, field: str) -> list[str]:
        records = find_records(self.folder.network, stem, FIELDS[stem], self.survey.settings.exports)
        return list(dict.fromkeys(records.text(field, row) for row in records.rows)) if records else []

    def _fill_counties(self, settled: bool) -> list[str]:
        need, chosen = self.wishes.need, {} if settled else self.territory.names
        own = need.own_lines({name: county.fips or None for county, name in chosen.items()}) if need else {}
        for county, name in sorted(chosen.items(), key=lambda item: item[1]):
            cells = {"county": name, "fips": county.fips}
            if county in self.gazetteer.listed and (position := self.gazetteer.listed[county].position):
                cells |= {} if self.wishes.centers and county.state else _cells(position)
            for line in own.get(name, [{}]):
                self.counties.append(cells | line)
        codes = {name: county.fips for county, name in self.territory.names.items()}
        for row in self.counties.counties:
            if not self.counties.get(row, "fips"):
                self.counties.put(row, "fips", codes.get(self.counties.get(row, "county"), ""))
        return [
            *(self.counties.fill_need(need) if need else ()),
            *self.counties.add_centers(self.wishes.centers),
        ]

    def _lanes(self) -> pd.DataFrame:
        """The pounds and the number of months, by facility and county."""
        totals, territory = self.survey.totals("shipments"), self.territory
        places = map(Written, totals["destination"], totals["state"])
        counties = [territory.county_of.get(place) for place in places]
        only = self.sites.names[0] if len(self.sites.names) == 1 else None
        totals = totals.assign(
            facility=[self.sites.facility_of.get(name, only) for name in totals["facility"]],
            county=[county and territory.names[county] for county in counties],
        )
        lanes = totals.groupby(["facility", "county"]).agg(
            pounds=("pounds", "sum"), months=("month", "nunique")
        )
        return lanes[lanes["pounds"] > 0].reset_index()

    def _most_served(self, facility: str | None = None) -> tuple[str, Position]:
        """The county that a facility serves most, or else the bank does, and where it is."""
        own = self.lanes[self.lanes["facility"] == facility]
        served = (own if len(own) else self.lanes).groupby("county")["pounds"].sum()
        positions = {entry.name: entry.position for entry in _roster(self.counties) if entry.position}
        county = max(positions, key=lambda name: served.get(name, 0))
        return county, positions[county]

    def _facility(self, name: str) -> dict[str, str]:
        county, position = self._most_served(name)
        serves = "it serves" if name in set(self.lanes["facility"]) else "you serve"
        role = " It is the hub, since it only supplies the others." if name == self.hub else ""
        told = f"{name} stands in the middle of {county}, the county that {serves} most.{role}"
        if name == self.sites.names[0]:
            told += " Until you give each facility's latitude and longitude, miles and costs are rough."
        self.guesses.append(Guess(told, network_line=("facilities", name)))
        return {
            "facility": name,
            "role": "hub" if name == self.hub else "branch",
            **_cells(position),
            "holding_cost": "",
            "position_guessed": guess_mark(*(round(degrees, _DEGREE_DIGITS) for degrees in position)),
        }

    def _settings_file(self) -> SettingsFile:
        settings, is_new = self._settings, not self.folder.ledger.exists()
        likely, why = start_month(self.survey)
        self.start = self._chosen_start() or likely
        if settings and self.edited:
            file = SettingsFile(read_text(self.folder))
        else:
            name = self.wishes.name or (settings or Settings.model_construct()).name
            file = SettingsFile(settings_text(name, self.start))
        if not self._chosen_start():
            told = f"The analysis starts in {month_name(likely)}. {why}"
            self.guesses.append(Guess(told, [Setting("", "start_month", f"{likely:%Y-%m}")]))
        elif is_new and likely < self.start != self.wishes.start_month:
            self.cautions.append(
                f"start_month in fairshare.toml is {self.start:%Y-%m}, and could be {likely:%Y-%m}."
            )
        if not is_new:  # these settings would restate its months
            return file
        county, position = self._most_served()
        if file.value("", "timezone") is None and (zone := _time_zone(position, self.territory.home)):
            told = f"Your time zone is that of {county}."
            self.guesses.append(Guess(told, [Setting("", "timezone", zone)]))
        if file.value("exports", "require") is None and not visible_files(self.folder.inbox / "donations"):
            may_have_hub = bool(self.hub or self.known_facilities[1:])
            self.guesses += requirements(self.survey, self.start, hub=may_have_hub)
        return file

    def _chosen_start(self) -> date | None:
        """The user's. A template's own start_month, last month, is no choice."""
        settings = self._settings
        if settings and self.edited:
            return settings.start_month
        chosen = settings and settings.start_month < add_months(today(settings.timezone), -1)
        return self.wishes.start_month or (settings.start_month if settings and chosen else None)

    def write(self) -> None:
        folder = self.folder
        for export in self.survey.exports:
            copy_in(export.file.source, export.file.kind, folder)
        self.counties.save()
        if self.facilities:
            self._write_table("facilities", self.facilities)
            if len(self.facilities) > 1 and not self._listed("lanes", "county"):
                self._write_table("lanes", usual_lanes(self.lanes)[["facility", "county"]].to_dict("records"))
        if not self.edited or self.file.text != SettingsFile(read_text(folder)).text:
            write_whole(folder.settings, self.file.text.encode())
        list(lay_out(folder, None, None))

    def _write_table(self, stem: str, rows: Sequence[dict[str, str]]) -> None:
        write_rows(self.folder.network / f"{stem}.csv", [list(rows[0]), *(row.values() for row in rows)])


def _cells(position: Position) -> dict[str, str]:
    return {
        name: str(round(degrees, _DEGREE_DIGITS))
        for name, degrees in zip(("latitude", "longitude"), position, strict=True)
    }


def _roster(counties: CountiesFile) -> Iterable[Listed]:
    codes = counties.codes()
    for row in counties.counties:
        north, east = (decimal_of(counties.get(row, column)) for column in ("latitude", "longitude"))
        name = counties.get(row, "county")
        yield Listed(codes[name], name, None if math.isnan(north + east) else (north, east))


def _time_zone(position: Position, state: str) -> str | None:
    """That of the nearest ZIP code."""
    import zipcodes

    entries = zipcodes.filter_by(state=state) if state else zipcodes.list_all()
    entries = [entry for entry in entries if entry["timezone"] and entry["lat"] and entry["long"]]
    if not entries:
        return None
    away = miles([position], ((float(entry["lat"]), float(entry["long"])) for entry in entries))[0]
    return str(entries[away.argmin()]["timezone"])
