"""The need of counties and districts, from a table by county, one by ZIP code, or both."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property

from dagster_project.exports.cells import key_of
from dagster_project.exports.values.names import county_names
from dagster_project.exports.values.zip_codes import ZipCode, all_zip_codes
from dagster_project.network.outlines import County
from dagster_project.starter.catalog import in_full, label
from dagster_project.starter.districts.drawing import Districts, codes_with_homes, county_of
from dagster_project.starter.need_files import NeedTables
from dagster_project.starter.need_table import Listed, Need
from dagster_project.text.wording import counted, listed

_A_LONG_TABLE = 200
"""A table of more ZIP codes than this reaches beyond the bank on purpose."""


class Needs:
    """Answers as a NeedTable does, for the counties that no districts replace."""

    def __init__(self, tables: NeedTables, districts: Districts) -> None:
        self.by_county, self.by_zip, self._districts = *tables, districts
        self.name = next((table.name for table in tables if table), "")
        self.people = self.by_zip.people if self.by_zip else {}
        """By ZIP code."""
        entries = self.by_county.listed.values() if self.by_county else ()
        names = {key_of(name): name for name in districts.homes}
        self.own = {names[key_of(e.name)]: e for e in entries if not e.fips and key_of(e.name) in names}
        """The districts that the table by county lists by name."""
        self.roster: list[Listed] = [entry for entry in entries if entry not in self.own.values()]
        self._covers = cache(self._has_most_of)

    def __bool__(self) -> bool:
        return bool(self.name)

    def need(self, counties: Mapping[str, str | None]) -> Need:
        """The people in need in each of these counties that has a figure. `counties` has their FIPS codes."""
        counties = {name: code for name, code in counties.items() if name not in self._districts.homes}
        if self.by_county and counties and (self.by_county.rows_of(counties) or not self._districts.touched):
            return self.by_county.need(counties)
        people = defaultdict[str, float](float)
        for county, name in self._in_network(counties).items():
            own = (code for code in self.codes_by_county[county] if key_of(self._owner(code)) != "outside")
            people[name] += sum(self.people[code.digits] for code in own)
        return Need(dict(people), self.by_zip.source if self.by_zip else "")

    def _in_network(self, counties: Mapping[str, str | None]) -> dict[County, str]:
        """Which of these counties each one with figures by ZIP code is, unless districts replace it."""
        by_code = {code: name for name, code in counties.items() if code}
        uncoded = county_names({name: None for name, code in counties.items() if not code})
        found = {}
        for county in self.codes_by_county.keys() - self._districts.replaced:
            match = uncoded.of_zip(self.codes_by_county[county][0]._replace(county=in_full(county)))
            if name := by_code.get(county.fips) or (match.type == "county" and match.name):
                found[county] = name
        return dict(sorted(found.items()))

    def _owner(self, code: ZipCode) -> str:
        return self._districts.owner.get(code.digits, "")

    def _has_most_of(self, county: County) -> bool:
        homes = codes_with_homes(county)
        return len(homes & self.people.keys()) >= len(homes) / 2

    def _counted_in(self, code: ZipCode) -> County:
        """The county of whose need a ZIP code has a part.

        One that a district takes from over the line goes with the district's own county, unless the table
        has enough of its real one to tell what part of that it is.
        """
        districts, county, owner = self._districts, county_of(code), self._owner(code)
        if owner in districts.homes and county not in districts.replaced and not self._covers(county):
            return county if county in districts.counties.values() else districts.homes[owner]
        return districts.counties.get(owner, county)

    @cached_property
    def codes_by_county(self) -> dict[County, list[ZipCode]]:
        """The ZIP codes that have a figure, by the county that each is counted in."""
        codes = defaultdict(list)
        for code in filter(None, map(all_zip_codes().get, self.people)) if self.people else ():
            codes[self._counted_in(code)].append(code)
        return dict(codes)

    def of_whole(self, county: County) -> float:
        """A county's need in the table by county, or 0."""
        wanted = {label(county): county.fips or None}
        has_it = self.by_county and self.by_county.rows_of(wanted)
        return self.by_county.need(wanted).people.get(label(county), 0) if self.by_county and has_it else 0

    def thin(self, counties: Mapping[str, str | None]) -> Iterator[str]:
        """A caution if the need of some of these counties is added up from few of their ZIP codes."""
        summed = () if self.by_county else self._in_network(counties)
        if few := [label(county) for county in summed if not self._covers(county)]:
            yield (
                f"{self.name} has under half of the ZIP codes of {listed(few, 6)}, so the need there may be "
                "far too low. Add the rest, or add a table by county with a second --need."
            )

    def gaps(self, file_name: str, is_served: Callable[[County], bool]) -> Iterator[str]:
        """Cautions about the ZIP codes that only the table has, or only the districts' file."""
        districts, people = self._districts, self.people
        if not self.by_zip:
            return
        lacking = {
            code.digits: people[code.digits]
            for county, codes in self.codes_by_county.items()
            if county in districts.replaced or (len(people) <= _A_LONG_TABLE and not is_served(county))
            for code in codes
            if code.digits not in districts.owner and people[code.digits]
        }
        if lacking:
            most = sorted(lacking, key=lambda digits: -lacking[digits])
            each = listed([f"{digits} ({lacking[digits]:,.0f})" for digits in most], 12)
            yield (
                f"{file_name} lacks {counted(len(most), 'ZIP code')} where {self.by_zip.name} counts "
                f"{sum(lacking.values()):,.0f} in need: {each}. That need counts for no district. If it is "
                "yours, add the lines and run this again."
            )
        lived_in = (
            code.digits for name in districts.homes for code in districts.codes(name) if code.has_homes
        )
        if uncounted := sorted(digits for digits in lived_in if digits not in people):
            yield f"{self.by_zip.name} has no figure for {listed(uncounted, 12)}: no need counts there."
