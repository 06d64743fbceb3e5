"""Put a bank's own districts into its network, in place of the counties that they divide."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from dagster_project.errors import UsageError
from dagster_project.exports.cells import key_of, listing, quoted
from dagster_project.exports.options import Formats
from dagster_project.exports.values.names import county_names
from dagster_project.exports.values.zip_codes import ZipCode
from dagster_project.folder import Folder
from dagster_project.network import places as places_csv
from dagster_project.network.country import is_abroad
from dagster_project.network.headers import FIELDS
from dagster_project.network.outlines import County
from dagster_project.network.records import decimal_of, find_records, network_paths
from dagster_project.starter.catalog import label, whole_country
from dagster_project.starter.counties import CountiesFile
from dagster_project.starter.district_need import Needs
from dagster_project.starter.districts import Districts, county_of
from dagster_project.starter.need_files import NeedTables
from dagster_project.starter.need_table import Listed
from dagster_project.starter.network_file import NetworkFile, position_cells, write_rows
from dagster_project.starter.places_file import read_places
from dagster_project.text.wording import counted, listed

_NEED = "people_in_need"
_A_LONG_TABLE = 200
"""A table of more ZIP codes than this reaches beyond the bank on purpose."""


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
        self._before = Districts({} if self.abroad else before, people)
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
        self.districts = Districts({} if self.abroad else self.places, people) if path else self._before
        self.needs = Needs(tables, self.districts)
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
        replaced = (row for county in districts.replaced for row in self._rows_of(county))
        spared = {*districts.homes, *self._redrawn, *(counties.get(row, "county") for row in replaced)}
        has_a_measure = len(counties.lacking(_NEED)) < len(counties.lines)
        if needs and counties.lines and (needs.by_county or not (districts.homes and has_a_measure)):
            yield from counties.fill_need(needs, spared)
            whole = [c for c in needs.codes_by_county() if c not in districts.replaced and self._rows_of(c)]
            self.cautions += needs.thin(whole)

    def apply(self) -> list[str]:
        """Change the counties, lanes and distances in memory, and tell what was done. Raises UsageError."""
        counties, districts = self._counties, self.districts
        changing = [
            name
            for name in districts.homes
            if not self._need_of(self._rows(name))
            or (self.needs.people and name in self._given.values())
            or (self.needs.people and {*districts.codes(name)} != {*self._before.codes(name)})
        ]
        self._refuse_namesakes(changing)
        self.is_new = bool(changing)
        told = list(self._divide(changing)) if changing else []
        if self._given and not changing:
            self._take_out({name: self._rows(name) for name in self._redrawn})
        for name, region in districts.regions.items() if self._given else ():
            for row in self._rows_of(region):
                for field, text in _cells(districts.middle(districts.codes(name))).items():
                    counties.put(row, field, text)
        if self._given:
            self.cautions += self._lacking_people()
        return told

    def _rows(self, name: str) -> list[list[str]]:
        counties = self._counties
        named = (row for row in counties.lines if key_of(counties.get(row, "county")) == key_of(name))
        return [row for row in named if not counties.get(row, "fips")]

    def _rows_of(self, county: County) -> list[list[str]]:
        counties, codes = self._counties, self._counties.codes()
        names = county_names({label(county): county.fips or None})
        own = {
            name
            for name, code in codes.items()
            if (code == county.fips if code else names.candidates(name) and name not in self.districts.homes)
        }
        return [row for row in counties.lines if counties.get(row, "county") in own]

    def _need_of(self, rows: Sequence[list[str]]) -> float:
        """That of the first of a place's lines. 0 if there is none."""
        return _count(self._counties.get(rows[0], _NEED)) if rows else 0

    def _refuse_namesakes(self, districts: Sequence[str]) -> None:
        coded = county_names({name: code for name, code in self._counties.codes().items() if code})
        for name in districts:
            if found := coded.candidates(name):
                raise UsageError(
                    f"{self.file_name} has a district {quoted(name)}, but {quoted(found[0].name)} is one of "
                    'your counties. Rename the district, or add "County" if you mean the county.'
                )

    def _rate(self, county: County, codes: Sequence[ZipCode]) -> float | None:
        """People in need by the other counties' measure, for each one by the ZIP codes' measure."""
        before, people = self._before, self.needs.people
        if whole := self._need_of(self._rows_of(county)):
            rest = [code for code in codes if not self._rows(before.owner.get(code.digits, ""))]
            return whole / (sum(people[code.digits] for code in rest) or whole)
        earlier = [name for name, home in before.homes.items() if home == county and self._rows(name)]
        whole = sum(self._need_of(self._rows(name)) for name in earlier)
        counted_there = sum(people.get(code.digits, 0) for name in earlier for code in before.codes(name))
        return whole / counted_there if whole and counted_there else None

    def _divide(self, changing: Sequence[str]) -> Iterator[str]:
        counties, districts, needs = self._counties, self.districts, self.needs
        old = {name: self._rows(name) for name in (*self._redrawn, *changing)}
        gone = [row for rows in (*old.values(), *map(self._rows_of, districts.replaced)) for row in rows]
        others = [row for row in counties.lines if row not in gone and counties.get(row, _NEED)]
        shares = defaultdict[str, float](float)
        rates = {}
        by_county = needs.codes_by_county()
        for county in sorted(districts.touched & by_county.keys()):
            rates[county] = self._rate(county, by_county[county]) if others else None
            rate, rest = rates[county] or 1, []
            for code in by_county[county]:
                if (owner := districts.owner.get(code.digits, "")) in districts.homes:
                    shares[owner] += rate * needs.people[code.digits]
                else:
                    rest.append(code)
            if county not in districts.replaced and len(rest) < len(by_county[county]):
                self._shrink(county, rate * sum(needs.people[code.digits] for code in rest), rest)
        sums = [0, *map(round, accumulate(shares.values()))]  # so that the parts add up to the whole
        people = {name: float(b - a) for name, (a, b) in zip(shares, pairwise(sums), strict=True)}
        if needs.by_county and needs.own:
            people |= needs.by_county.need(dict.fromkeys(needs.own)).people
        people = {name: people.get(name) or self._need_of(old[name]) for name in changing}
        if (missing := [name for name in people if not people[name]]) and (others or needs):
            raise UsageError(
                f"No ZIP code of {listing(missing, 6)} has a figure for need. Give a table by ZIP code with "
                "--need, beside the one by county if you have that. The Census Bureau's table B17001 will do."
            )
        lines = [line for name in changing for line in self._lines(name, people[name], old)]
        self._take_out(old)
        for line in lines:
            counties.append(line)
        replaced = listed([label(county) for county in sorted(districts.replaced)])
        each = "; ".join(f"{name}, {need:,.0f} in need" if need else name for name, need in people.items())
        instead = f", in place of {replaced}" * bool(replaced)
        yield f"{counted(len(people), 'district')} from {self.file_name}{instead}: {each}."
        if needs.by_zip and shares:
            how = "share out their county's need by" if any(rates.values()) else "add up"
            yield f"The districts {how} {needs.by_zip.source}."
            if others and not any(rates.values()) and needs.by_county:
                self.cautions.append(
                    f"{needs.by_county.name} has no figure for {replaced}, so the districts' need is by "
                    "another measure than the counties'. Add that county to it, unless both count the same."
                )

    def _heirs(self, county: County) -> list[str]:
        districts = self.districts
        return [
            name
            for name in (*districts.homes, *districts.regions)
            if county in map(county_of, districts.codes(name))
        ]

    def _shrink(self, county: County, people: float, rest: Sequence[ZipCode]) -> None:
        """Leave a county that stays with the need of the ZIP codes that no district takes."""
        counties, rows = self._counties, self._rows_of(county)
        if whole := self._need_of(rows):
            for row in rows:
                for field in (_NEED, "other_meals"):
                    counties.put(row, field, _scaled(counties.get(row, field), people / whole))
            if people < whole / 2:
                for field, text in _cells(self.districts.middle(rest)).items():
                    counties.put(rows[0], field, text)

    def _lines(
        self, name: str, people: float, old: Mapping[str, list[list[str]]]
    ) -> Iterator[dict[str, str]]:
        """A district's lines, one for each of its own earlier ones or else of its county's."""
        counties, home, listed_as = self._counties, self.districts.homes[name], self.needs.own.get(name)
        rows = old[name] or self._rows_of(home)
        part = people / (self._need_of(rows) or people or 1)
        position = (listed_as and listed_as.position) or self.districts.middle(self.districts.codes(name))
        first = {"county": name, **_cells(position)}
        kept = ["from_month", "served_share", *(["area", "capacity_lbs"] if old[name] else [])]
        for index, row in enumerate(rows):
            cells = {field: _scaled(counties.get(row, field), part) for field in (_NEED, "other_meals")}
            cells |= {field: counties.get(row, field) for field in kept}
            yield first | cells | ({_NEED: f"{people:.0f}"} if people and not index else {})
        if not rows:
            yield first | {_NEED: f"{people:.0f}" if people else ""}

    def _take_out(self, old: Mapping[str, list[list[str]]]) -> None:
        """Remove the replaced counties and the earlier districts, whose lanes pass to their heirs."""
        counties, followers = self._counties, dict[str, list[str]]()
        for county in self.districts.replaced:
            for row in (rows := self._rows_of(county)):
                followers[counties.get(row, "county")] = self._heirs(county)
                for field in ("area", "capacity_lbs"):
                    if counties.get(row, field):
                        self.cautions.append(
                            f"The {field} of {label(county)} does not pass to its districts."
                        )
            counties.remove(rows)
        for name, rows in old.items():
            counties.remove(rows)
            if name not in self.districts.homes:
                followers[name] = self._heirs(self._before.homes[name])
        names = county_names(dict.fromkeys(followers))
        for stem, column in (("lanes", "county"), ("distances", "destination")) if followers else ():
            if find_records(self._folder.network, stem, FIELDS[stem], Formats()):
                self._routes.append(file := NetworkFile(self._folder, stem))
                rows = [r for r in file.lines if key_of(file.get(r, "kind")) != "transfer"]
                for row in (rows := [row for row in rows if names.candidates(file.get(row, column))]):
                    cells = {field: file.get(row, field) for field in file.position}
                    for heir in followers[names.candidates(cells[column])[0].name] if stem == "lanes" else ():
                        file.append(cells | {column: heir})
                file.remove(rows)
        if stale := [place for place, name in self.places.items() if names.candidates(name)]:
            self.places = {place: name for place, name in self.places.items() if place not in stale}
            self.cautions.append(
                f"network/places.csv gave {listing(stale, 8)} to a place that is no longer in the network. "
                "Give each a line there again, with its district."
            )

    def _lacking_people(self) -> Iterator[str]:
        districts, people = self.districts, self.needs.people
        lacking = {
            code.digits: people[code.digits]
            for county, codes in self.needs.codes_by_county().items()
            if county in districts.replaced or (len(people) <= _A_LONG_TABLE and not self._rows_of(county))
            for code in codes
            if code.digits not in districts.owner and people[code.digits]
        }
        if lacking and self.needs.by_zip:
            most = sorted(lacking, key=lambda digits: -lacking[digits])
            each = listed([f"{digits} ({lacking[digits]:,.0f})" for digits in most], 12)
            yield (
                f"{self.file_name} lacks {counted(len(most), 'ZIP code')} where {self.needs.by_zip.name} "
                f"counts {sum(lacking.values()):,.0f} in need: {each}. That need counts for no district. If "
                "it is yours, add the lines and run this again."
            )

    def add_named_counties(self) -> Iterator[str]:
        """Add the planning regions that the given file names, and its counties if there are none yet."""
        districts = self.districts
        named = districts.regions if self._counties.lines else districts.counties
        new = dict.fromkeys(county for county in named.values() if self._given and not self._rows_of(county))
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


def _cells(position: tuple[float, float] | None) -> dict[str, str]:
    return position_cells(position) if position else {}


def _count(text: str) -> float:
    """A count as counties.csv may write it, with a comma or a point between the thousands. 0 for none."""
    readings = [decimal_of(text, mark) for mark in ".,"]
    return max((number for number in readings if number > 0), default=0)


def _scaled(text: str, part: float) -> str:
    return f"{max(_count(text) * part, 1):.0f}" if _count(text) else text
