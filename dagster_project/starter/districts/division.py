"""Put a bank's own districts into its network, in place of the counties that they divide."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from dagster_project.errors import UsageError
from dagster_project.exports.cells import key_of, listing, quoted
from dagster_project.exports.options import Formats
from dagster_project.exports.values.names import county_names
from dagster_project.folder import Folder
from dagster_project.network import places as places_csv
from dagster_project.network.country import is_abroad
from dagster_project.network.headers import FIELDS
from dagster_project.network.outlines import County
from dagster_project.network.records import find_records, network_paths
from dagster_project.starter.catalog import label, whole_country
from dagster_project.starter.counties import CountiesFile
from dagster_project.starter.districts.drawing import Districts, county_of
from dagster_project.starter.districts.lines import NEED, DistrictLines, Rows
from dagster_project.starter.districts.need import Needs
from dagster_project.starter.districts.places_file import read_places
from dagster_project.starter.need_files import NeedTables
from dagster_project.starter.need_table import Listed
from dagster_project.starter.network_file import NetworkFile, write_rows
from dagster_project.text.wording import counted, listed

_A_LONG_LIST = 100
"""A list of so many counties is a public table, and does not say where the bank is."""


class Division:
    def __init__(self, folder: Folder, path: Path | None, tables: NeedTables, counties: CountiesFile) -> None:
        """`path` is the file that `--places` names. Without it, the folder's own places.csv is followed."""
        self._folder, self._counties, self.file_name = folder, counties, path.name if path else "places.csv"
        own = find_records(folder.network, "places", places_csv.FIELDS, Formats())
        before = {own.text("place", row): own.text("county", row) for row in own.rows} if own else {}
        self._given = read_places(path) if path else {}
        roster = [*counties.roster(), *(tables.by_county.listed.values() if tables.by_county else ())]
        self.abroad = not any(e.fips for e in roster) and is_abroad(e.position for e in roster if e.position)
        """Whether the network's places lie outside the US."""
        people = tables.by_zip.people if tables.by_zip else {}
        near = [entry.position for entry in roster if entry.position] if len(roster) < _A_LONG_LIST else []
        self._before = Districts({} if self.abroad else before, people, near)
        again = set(map(key_of, self._given))
        self._redrawn = [
            name
            for name in self._before.homes
            if name not in self._given.values()
            and np.mean([key_of(code.digits) in again for code in self._before.codes(name)]) > 0.5
        ]
        kept = {p: name for p, name in before.items() if key_of(p) not in again and name not in self._redrawn}
        self.places = kept | self._given
        """What each place belongs to, as places.csv is to have it."""
        self.districts = Districts({} if self.abroad else self.places, people, near) if path else self._before
        self.needs = Needs(tables, self.districts)
        self._lines = DistrictLines(counties, self._before, self.districts, self.needs)
        self._routes: list[NetworkFile] = []
        self.cautions: list[str] = []
        self.is_new = False
        """Whether `apply` has put districts into the network."""

    def whole_counties(self) -> list[Listed]:
        """The lines of counties.csv that are no district."""
        districts = {*self.districts.homes, *self._redrawn}
        return [entry for entry in self._counties.roster() if entry.fips or entry.name not in districts]

    def required(self) -> set[County]:
        """The counties that must be in the network before it is divided."""
        districts = self.districts
        return {county for county in (*districts.homes.values(), *districts.replaced) if county.fips}

    def fill_need(self) -> Iterator[str]:
        """Fill in the blank needs of whole counties, and tell of it."""
        counties, districts, needs = self._counties, self.districts, self.needs
        replaced = (row for county in districts.replaced for row in self._lines.of_county(county))
        spared = {*districts.homes, *self._redrawn, *(counties.get(row, "county") for row in replaced)}
        has_a_measure = len(counties.lacking(NEED)) < len(counties.lines)
        if needs and counties.lines and (needs.by_county or not (districts.homes and has_a_measure)):
            yield from counties.fill_need(needs, spared)
            self.cautions += needs.thin(counties.codes())

    def apply(self) -> list[str]:
        """Change the counties, lanes and distances in memory, and tell what was done. Raises UsageError."""
        districts, lines = self.districts, self._lines
        moved = [name for name in districts.homes if {*districts.codes(name)} != {*self._before.codes(name)}]
        changing = [
            name
            for name in districts.homes
            if not lines.need_on(lines.of_district(name))
            or (self.needs.people and (name in moved or name in self._given.values()))
        ]
        self._refuse_namesakes(changing)
        self.is_new = any(not lines.of_district(name) for name in changing)
        told = list(self._divide(changing)) if changing else []
        if self._given:
            self._take_out()
            for name, region in districts.regions.items():
                lines.move(lines.of_county(region), districts.codes(name))
            self.cautions += self.needs.gaps(self.file_name, lambda county: bool(lines.of_county(county)))
        if stale := [name for name in moved if name not in changing]:
            self.cautions.append(
                f"The ZIP codes of {listing(stale, 6)} have changed, but not the need. To have that added up "
                "again, repeat this with --need and the table by ZIP code."
            )
        return told

    def _refuse_namesakes(self, districts: Sequence[str]) -> None:
        coded = county_names({name: code for name, code in self._counties.codes().items() if code})
        for name in districts:
            if found := coded.candidates(name):
                raise UsageError(
                    f"{self.file_name} has a district {quoted(name)}, but {quoted(found[0].name)} is one of "
                    'your counties. Rename the district, or add "County" if you mean the county.'
                )

    def _divide(self, changing: Sequence[str]) -> Iterator[str]:
        counties, needs, lines = self._counties, self.needs, self._lines
        old = [row for name in changing for row in lines.of_district(name)]
        leaving = [*old, *(row for rows in self._leaving().values() for row in rows)]
        beside_others = any(row not in leaving and counties.get(row, NEED) for row in counties.lines)
        shares = lines.share_out(beside_others)
        stated = (
            needs.by_county.need(dict.fromkeys(needs.own)).people if needs.by_county and needs.own else {}
        )
        people = {n: stated.get(n) or shares.get(n) or lines.need_on(lines.of_district(n)) for n in changing}
        if (missing := [name for name in people if not people[name]]) and (beside_others or needs):
            raise UsageError(
                f"No ZIP code of {listing(missing, 6)} has a figure for need. Give a table by ZIP code with "
                "--need, beside the one by county if you have that. The Census Bureau's table B17001 will do."
            )
        new = [line for name in changing for line in lines.new(name, people[name], moves=bool(shares))]
        counties.remove(old)
        if self.is_new:
            self._take_out()
        for line in new:
            counties.append(line)
        replaced = listed([label(county) for county in sorted(self.districts.replaced)])
        each = "; ".join(f"{name}, {need:,.0f} in need" if need else name for name, need in people.items())
        instead = f", in place of {replaced}" * bool(replaced)
        yield f"{counted(len(people), 'district')} from {self.file_name}{instead}: {each}."
        if needs.by_zip and shares and not stated:
            how = "share out their county's need by" if lines.scaled else "add up"
            yield f"The districts {how} {needs.by_zip.source}."
            if beside_others and not lines.scaled and needs.by_county:
                self.cautions.append(
                    f"{needs.by_county.name} has no figure for {replaced}, so the districts' need is by "
                    "another measure than the counties'. Add that county to it, unless both count the same."
                )

    def _leaving(self) -> dict[County, Rows]:
        """The lines of the replaced counties, and of the districts that others follow, by their county."""
        leaving = {county: self._lines.of_county(county) for county in self.districts.replaced}
        for name in self._redrawn:
            leaving.setdefault(self._before.homes[name], []).extend(self._lines.of_district(name))
        return leaving

    def _heirs(self, county: County) -> list[str]:
        districts = self.districts
        return [
            name
            for name in (*districts.homes, *districts.regions)
            if county in map(county_of, districts.codes(name))
        ]

    def _take_out(self) -> None:
        """Remove the places that are leaving the network, with what else names them."""
        counties, heirs = self._counties, dict[str, list[str]]()
        for county, rows in self._leaving().items():
            heirs |= {counties.get(row, "county"): self._heirs(county) for row in rows}
            if lost := [f for f in ("area", "capacity_lbs") if any(counties.get(row, f) for row in rows)]:
                self.cautions.append(f"The new districts of {label(county)} have no {' or '.join(lost)} yet.")
            counties.remove(rows)
        if not heirs:
            return
        names = county_names(dict.fromkeys(heirs))
        for stem, column in (("lanes", "county"), ("distances", "destination")):
            if find_records(self._folder.network, stem, FIELDS[stem], Formats()):
                self._routes.append(file := NetworkFile(self._folder, stem))
                for row in [row for row in file.lines if key_of(file.get(row, "kind")) != "transfer"]:
                    cells = {field: file.get(row, field) for field in file.position}
                    for match in names.candidates(cells[column])[:1]:
                        file.remove([row])
                        for heir in heirs[match.name] if stem == "lanes" else ():  # road miles do not pass on
                            file.append(cells | {column: heir})
        if stale := [place for place, name in self.places.items() if names.candidates(name)]:
            self.places = {place: name for place, name in self.places.items() if place not in stale}
            self.cautions.append(
                f"network/places.csv gave {listing(stale, 8)} to a place that is no longer in the network. "
                "Give each a line there again, with its district."
            )

    def add_named_counties(self) -> Iterator[str]:
        """Add the planning regions that the given file names, and its counties if there are none yet."""
        districts = self.districts
        named = districts.regions if self._counties.lines else districts.counties
        new = dict.fromkeys(
            county for county in named.values() if self._given and not self._lines.of_county(county)
        )
        return self._counties.add(list(new), whole_country())

    def check(self, elsewhere: Sequence[str]) -> None:
        """Send outside the given lines of counties that are neither in the network nor `elsewhere`.

        Raises UsageError for a name that is no county at all.
        """
        names, others = county_names(self._counties.codes()), {"outside", *map(key_of, elsewhere)}
        given = dict.fromkeys(self._given.values())
        beyond = [name for name in given if not names.candidates(name) and key_of(name) not in others]
        known = {key_of(entry.name) for entry in self.needs.roster}
        if unknown := [n for n in beyond if key_of(n) not in known and not whole_country().candidates(n)]:
            raise UsageError(
                f"{self.file_name} names {listing(unknown, 6)}, which is no county of yours and has no US "
                "ZIP code there. Give it its ZIP codes too, or a line with its latitude, longitude and "
                "people_in_need in the table that --need names."
            )
        if beyond:
            self.places |= {place: "outside" for place, name in self.places.items() if name in beyond}
            self.cautions.append(
                f"network/counties.csv lacks {listing(beyond, 6)}, so network/places.csv sends their lines "
                "outside. If you serve them, add them to both."
            )

    def save(self) -> None:
        """Write places.csv, and the lanes and distances that have changed."""
        if self._given:
            for path in network_paths(self._folder.network, "places"):
                if path.name != "places.csv":
                    path.rename(path.with_name(f"earlier {path.name}"))
            write_rows(self._folder.network / "places.csv", [("place", "county"), *self.places.items()])
        for file in self._routes:
            file.save()
