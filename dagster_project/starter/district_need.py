"""The need of counties and districts, from a table by county, one by ZIP code, or both."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache

from dagster_project.exports.cells import key_of
from dagster_project.exports.values.names import county_names
from dagster_project.exports.values.zip_codes import ZipCode, all_zip_codes
from dagster_project.network.outlines import County
from dagster_project.starter.catalog import label
from dagster_project.starter.districts import Districts, codes_with_homes, county_of
from dagster_project.starter.need_files import NeedTables
from dagster_project.starter.need_table import Listed, Need
from dagster_project.text.wording import listed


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
        names, people = county_names(counties), defaultdict[str, float](float)
        for county, codes in self.codes_by_county().items():
            match = names.of_zip(codes[0]._replace(county=label(county).rpartition(",")[0] or county.name))
            found = [name for name, code in counties.items() if code and code == county.fips]
            if county not in self._districts.replaced and (found or match.type == "county"):
                own = (code.digits for code in codes if key_of(self._owner(code)) != "outside")
                people[found[0] if found else match.name] += sum(self.people[digits] for digits in own)
        return Need(dict(people), self.by_zip.source if self.by_zip else "")

    def _owner(self, code: ZipCode) -> str:
        return self._districts.owner.get(code.digits, "")

    def _has_most_of(self, county: County) -> bool:
        homes = codes_with_homes(county)
        return len(homes & self.people.keys()) >= len(homes) / 2

    def counted_in(self, code: ZipCode) -> County:
        """The county of whose need a ZIP code has a part.

        One that a district takes from over the line goes with the district's own county, unless the table
        has enough of its real one to tell what part of that it is.
        """
        districts, county, owner = self._districts, county_of(code), self._owner(code)
        if owner in districts.homes and county not in districts.replaced and not self._covers(county):
            return county if county in districts.counties.values() else districts.homes[owner]
        return districts.counties.get(owner, county)

    def codes_by_county(self) -> dict[County, list[ZipCode]]:
        """The ZIP codes that have a figure, by the county that each is counted in."""
        codes = defaultdict(list)
        for code in filter(None, map(all_zip_codes().get, self.people)) if self.people else ():
            codes[self.counted_in(code)].append(code)
        return dict(codes)

    def thin(self, counties: list[County]) -> Iterator[str]:
        """A caution if the need of some of these counties was added up from few of their ZIP codes."""
        if not self.by_county and (few := [label(c) for c in counties if not self._covers(c)]):
            yield (
                f"{self.name} has under half of the ZIP codes of {listed(few, 6)}, so the need there may be "
                "far too low. Add the rest, or add a table by county with a second --need."
            )
