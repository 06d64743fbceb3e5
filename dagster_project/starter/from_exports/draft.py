"""A data folder as the exports imply it: worked out in full first, so that a mistake writes nothing."""

from collections.abc import Iterator, Sequence
from datetime import date

import pandas as pd

from dagster_project.errors import UsageError
from dagster_project.exports.cells import key_of
from dagster_project.exports.kinds import COMBINED
from dagster_project.folder import Folder, visible_files, write_whole
from dagster_project.network.country import Position
from dagster_project.network.facilities import guess_mark
from dagster_project.network.headers import FIELDS
from dagster_project.network.records import find_records
from dagster_project.place_word import place, places, use_place_word
from dagster_project.settings import Settings, load_settings, read_text
from dagster_project.starter.counties import CountiesFile
from dagster_project.starter.districts.division import Division
from dagster_project.starter.from_exports.district_pounds import lacking_pounds, shipped_to
from dagster_project.starter.from_exports.gazetteer import Gazetteer, Written
from dagster_project.starter.from_exports.guesses import Guess, Setting
from dagster_project.starter.from_exports.sites import hub_of, sites_of, usual_lanes
from dagster_project.starter.from_exports.sources import Source, copy_in
from dagster_project.starter.from_exports.start_month import requirements, start_month
from dagster_project.starter.from_exports.survey import survey_of
from dagster_project.starter.from_exports.survey_names import SurveyNames
from dagster_project.starter.from_exports.territory import territory_of
from dagster_project.starter.given_facilities import ONLY_FACILITY, by_facility, place_facilities
from dagster_project.starter.given_settings import put_settings
from dagster_project.starter.network_file import DEGREE_DIGITS, NetworkFile, position_cells, write_rows
from dagster_project.starter.settings_file import SettingsFile
from dagster_project.starter.templates import if_untouched, last_month, lay_out, settings_text
from dagster_project.starter.time_zone import zone_abroad, zone_in_the_us
from dagster_project.starter.wishes import Wishes, likely_place_word
from dagster_project.text.wording import month_name

__all__ = ["Draft", "Wishes"]


class Draft:
    def __init__(
        self, folder: Folder, sources: Sequence[Source], counties: CountiesFile, wishes: Wishes
    ) -> None:
        """`counties` holds those that the user has named, if any. Raises UsageError."""
        self.folder, self.counties, self.wishes = folder, counties, wishes
        self._settings = load_settings(folder) if folder.settings.exists() else None
        self.edited = bool(self._settings and not if_untouched(folder))
        self.file, settings = self._given_settings()
        use_place_word(settings.place_word, settings.place_word_plural)
        settled = bool(counties.counties)
        self.division = division = Division(folder, wishes.places, wishes.tables, counties)
        self.filled = list(division.add_named_counties()) if settled else []
        roster = division.whole_counties() if settled else division.needs.roster
        self.gazetteer = Gazetteer(roster, wishes.states, division.abroad)
        names = SurveyNames(self.gazetteer.is_county, folder)
        names.know(self.gazetteer, division)
        self.survey = survey_of(sources, settings, names)
        self.shipped = shipped_to(self.survey.totals("shipments"), division.districts, self.gazetteer)
        self.territory = territory_of(
            self.shipped,
            self.gazetteer,
            self.survey.settings,
            division.needs or None,
            settled=settled,
            required=division.required(),
        )
        self.filled += self._fill_counties(settled)
        self.guesses = [*self.survey.guesses, *self._place_word(), *self.territory.guesses]
        self.known_facilities = self._listed("facilities", "facility")
        only = next((given.name for given in wishes.facilities if given.name), ONLY_FACILITY)
        self.sites = sites_of(self.survey, self.known_facilities, names.facilities[0], only)
        self.lanes = self._lanes()
        self.hub = hub_of(self.sites, self.survey.totals("transfers"), self.lanes)
        self.guesses += self.sites.guesses
        self.facilities = [] if self.known_facilities else self._facilities()
        self._placed = (
            NetworkFile(folder, "facilities") if self.known_facilities and wishes.facilities else None
        )
        self.filled += place_facilities(self._placed, wishes.facilities) if self._placed else ()
        lacking = lacking_pounds(self.shipped, self.territory.county_of, division)
        self.cautions = [*self.territory.cautions, *lacking, *division.cautions, *self.sites.cautions]
        self._guess_settings()
        self.unapplied = [s for guess in self.guesses for s in guess.settings if not self.file.add(*s)]

    def _given_settings(self) -> tuple[SettingsFile, Settings]:
        """The folder's settings or the template's, with those of the command line."""
        current = self._settings or Settings.model_construct(start_month=last_month())
        fresh = settings_text(self.wishes.name or current.name, current.start_month)
        file = SettingsFile(read_text(self.folder) if self.edited else fresh)
        return file, put_settings(file, self.wishes.settings)

    def _place_word(self) -> Iterator[Guess]:
        headers = [export.columns.get("county", "") for export in self.survey.of("shipments")]
        headers += [self.wishes.need.place_header] if self.wishes.need else []
        word = likely_place_word(self.counties, self.division, headers)
        if word and self.file.value("", "place_word") is None:
            use_place_word(word)
            yield Guess(f"Pages and alerts speak of {places()}.", [Setting("", "place_word", word)])

    def _listed(self, stem: str, field: str) -> list[str]:
        records = find_records(self.folder.network, stem, FIELDS[stem], self.survey.settings.exports)
        return list(dict.fromkeys(records.text(field, row) for row in records.rows)) if records else []

    def _fill_counties(self, settled: bool) -> list[str]:
        need, chosen = self.wishes.need, {} if settled else self.territory.names
        own = need.own_lines({name: county.fips or None for county, name in chosen.items()}) if need else {}
        for county, name in sorted(chosen.items(), key=lambda item: item[1]):
            cells = {"county": name, "fips": county.fips}
            if county in self.gazetteer.listed and (position := self.gazetteer.listed[county].position):
                cells |= {} if self.wishes.centers and county.state else position_cells(position)
            for line in own.get(name, [{}]):
                self.counties.append(cells | line)
        codes = {name: county.fips for county, name in self.territory.names.items()}
        for row in self.counties.counties:
            if not self.counties.get(row, "fips"):
                self.counties.put(row, "fips", codes.get(self.counties.get(row, "county"), ""))
        division = self.division
        told = [*division.fill_need(), *division.apply(), *self.counties.add_centers(self.wishes.centers)]
        settings = [setting for guess in self.territory.guesses for setting in guess.settings]
        known = self.survey.settings
        elsewhere = [*known.destinations.outside, *known.destinations.waste, *known.aliases]
        for _, key, value in settings:
            elsewhere += value if isinstance(value, list) else [key]
        division.check(elsewhere)
        return told

    def _lanes(self) -> pd.DataFrame:
        """The pounds and the number of months, by facility and county."""
        totals, territory, in_network = self.shipped, self.territory, self.counties.codes()
        counties = map(territory.county_of.get, map(Written, totals["destination"], totals["state"]))
        names = [d or (c and territory.names[c]) for d, c in zip(totals["district"], counties, strict=True)]
        only = self.sites.names[0] if len(self.sites.names) == 1 else None
        totals = totals.assign(
            facility=[self.sites.facility_of.get(name, only) for name in totals["facility"]],
            county=[name if name in in_network else None for name in names],
        )
        lanes = totals.groupby(["facility", "county"]).agg(
            pounds=("pounds", "sum"), months=("month", "nunique")
        )
        return lanes[lanes["pounds"] > 0].reset_index()

    def _most_served(self, facility: str | None = None) -> tuple[str, Position]:
        """The county that a facility serves most, or else the bank does, and where it is."""
        own = self.lanes[self.lanes["facility"] == facility]
        served = (own if len(own) else self.lanes).groupby("county")["pounds"].sum()
        positions = {entry.name: entry.position for entry in self.counties.roster() if entry.position}
        if not positions:
            raise UsageError("No line of network/counties.csv has a latitude and longitude. Fill them in.")
        county = max(positions, key=lambda name: served.get(name, 0))
        return county, positions[county]

    def _facilities(self) -> list[dict[str, str]]:
        """The lines of a new facilities.csv."""
        meant = {key_of(written): name for written, name in self.sites.facility_of.items() if written}
        given = [g._replace(name=meant.get(key_of(g.name), g.name)) for g in self.wishes.facilities]
        placed, lines = by_facility(given, self.sites.names), []
        for name in self.sites.names:
            role = " It is the hub, since it only supplies the others." * (name == self.hub)
            if name in placed:
                self.filled.append(f"{name} stands {placed[name].where}.{role}")
            cells = placed[name].cells if name in placed else self._guessed_position(name, role)
            blank = dict.fromkeys(("latitude", "longitude", "holding_cost", "position_guessed", "zip"), "")
            lines.append({"facility": name, "role": "hub" if role else "branch"} | blank | cells)
        return lines

    def _guessed_position(self, name: str, role: str) -> dict[str, str]:
        county, position = self._most_served(name)
        serves = "it serves" if name in set(self.lanes["facility"]) else "you serve"
        told = f"{name} stands in the middle of {county}, the {place()} that {serves} most.{role}"
        if not any(guess.network_line and guess.network_line[0] == "facilities" for guess in self.guesses):
            where = "LATITUDE,LONGITUDE" if self.division.abroad else "ZIP"
            told += f' Miles and costs are rough until you place it, as with --facility "{name}={where}".'
        self.guesses.append(Guess(told, network_line=("facilities", name)))
        mark = guess_mark(*(round(degrees, DEGREE_DIGITS) for degrees in position))
        return position_cells(position) | {"position_guessed": mark}

    def _guess_settings(self) -> None:
        file, is_new = self.file, not self.folder.ledger.exists()
        likely, why = start_month(self.survey)
        chosen = self._chosen_start()
        self.start = chosen or likely
        file.put("", "start_month", f"{self.start:%Y-%m}")
        if not chosen:
            told = f"The analysis starts in {month_name(likely)}. {why}"
            self.guesses.append(Guess(told, [Setting("", "start_month", f"{likely:%Y-%m}")]))
        elif is_new and likely < self.start != self.wishes.start_month:
            self.cautions.append(
                f"start_month in fairshare.toml is {self.start:%Y-%m}, and could be {likely:%Y-%m}."
            )
        if not is_new:  # these settings would restate its months
            return
        if file.value("", "timezone") is None:
            self.guesses.append(self._time_zone())
        if file.value("exports", "require") is None and not visible_files(self.folder.inbox / "donations"):
            may_have_hub = bool(self.hub or self.known_facilities[1:])
            self.guesses += requirements(self.survey, self.start, hub=may_have_hub)

    def _time_zone(self) -> Guess:
        if self.division.abroad:
            zone = zone_abroad([entry.position for entry in self.counties.roster() if entry.position])
            return Guess(
                f"Your time zone is the one nearest your {places()}.", [Setting("", "timezone", zone)]
            )
        county, position = self._most_served()
        zone = zone_in_the_us(position, self.territory.home)
        return Guess(f"Your time zone is that of {county}.", [Setting("", "timezone", zone)])

    def _chosen_start(self) -> date | None:
        """The start_month that the user has chosen. A template's own, last month, is no choice."""
        settings = self._settings
        if not settings:
            return self.wishes.start_month
        shipped_since = self.survey.totals("shipments")["date"].max() >= pd.Timestamp(settings.start_month)
        is_own = settings.start_month < last_month()
        if self.edited and (is_own or shipped_since or self.folder.ledger.exists()):
            return settings.start_month
        return self.wishes.start_month or (settings.start_month if is_own else None)

    def write(self) -> None:
        """Copy the exports in, and write the network and the settings."""
        folder = self.folder
        for export in self.survey.exports:
            copy_in(export.file.source, COMBINED if export.file.combined else export.file.kind, folder)
        self.counties.save()
        self.division.save()
        if self._placed:
            self._placed.save()
        if self.facilities:
            self._write_table("facilities", self.facilities)
            if len(self.facilities) > 1 and not self._listed("lanes", "county"):
                self._write_table("lanes", usual_lanes(self.lanes)[["facility", "county"]].to_dict("records"))
        if not self.edited or self.file.text != SettingsFile(read_text(folder)).text:
            write_whole(folder.settings, self.file.text.encode())
        list(lay_out(folder, None, None))

    def _write_table(self, stem: str, rows: Sequence[dict[str, str]]) -> None:
        write_rows(self.folder.network / f"{stem}.csv", [list(rows[0]), *(row.values() for row in rows)])
