"""Add counties to counties.csv and fill in its blanks, keeping every value that the user typed."""

import math
from collections.abc import Collection, Iterator
from pathlib import Path

from dagster_project.errors import UsageError
from dagster_project.exports.cells import listing
from dagster_project.folder import Folder
from dagster_project.network.files import fips_code
from dagster_project.network.outlines import County, county_centers
from dagster_project.network.records import decimal_of
from dagster_project.starter.catalog import Catalog
from dagster_project.starter.county_tables import read_centers
from dagster_project.starter.need_table import Listed, NeedSource, NeedTable
from dagster_project.starter.network_file import DEGREE_DIGITS, NetworkFile
from dagster_project.text.wording import counted


class CountiesFile(NetworkFile):
    def __init__(self, folder: Folder) -> None:
        super().__init__(folder, "counties", always=5)
        self.counties = self.lines

    def coded(self) -> list[tuple[list[str], str]]:
        """The lines that have a FIPS code, each with that code."""
        return [(row, code) for row in self.counties if (code := fips_code(self.get(row, "fips")))]

    def codes(self) -> dict[str, str | None]:
        """Each county's FIPS code, if it has one."""
        named = dict.fromkeys(self.get(row, "county") for row in self.counties)
        return named | {self.get(row, "county"): code for row, code in self.coded()}

    def roster(self) -> list[Listed]:
        """Each line's county, with its code and position where it has them."""
        codes, found = self.codes(), []
        for row in self.counties:
            north, east = (decimal_of(self.get(row, column)) for column in ("latitude", "longitude"))
            name = self.get(row, "county")
            found.append(Listed(codes[name], name, None if math.isnan(north + east) else (north, east)))
        return found

    def lacking(self, field: str) -> list[str]:
        """The names on the lines in which this column is blank."""
        return [self.get(row, "county") for row in self.counties if not self.get(row, field)]

    def add_codes(self, catalog: Catalog, districts: Collection[str] = ()) -> Iterator[str]:
        """Look up the counties that were typed in by name, and tell of those that are not found."""
        for row in self.counties:
            if not self.get(row, "fips") and self.get(row, "county") not in districts:
                try:
                    self.put(row, "fips", catalog.find(self.get(row, "county")).fips)
                except UsageError as error:
                    yield f"A FIPS code is still blank. {error}"

    def add(self, chosen: list[County], catalog: Catalog) -> Iterator[str]:
        """Add a line for each of these counties that has none, and tell how many that was."""
        listed = {code for _, code in self.coded()}
        new = [county for county in chosen if county.fips not in listed]
        names = catalog.short_names(new, [self.get(row, "county") for row in self.counties])
        for county, name in zip(new, names, strict=True):
            self.append({"county": name, "fips": county.fips})
        if new:
            yield f"Added {counted(len(new), 'county')} to network/{self.path.name}."

    def add_centers(self, path: Path | None) -> Iterator[str]:
        """Fill in blank coordinates. Centers of population also replace those that came from the outlines."""
        codes = {code for _, code in self.coded()}
        of_people, of_area = read_centers(path, codes) if path else {}, county_centers(codes)
        weighted, unweighted, kept = list[str](), list[str](), list[str]()
        for row, code in self.coded():
            texts = [self.get(row, field) for field in ("latitude", "longitude")]
            outline = [round(degrees, DEGREE_DIGITS) for degrees in of_area.get(code, ())]
            ours = not any(texts) or (code in of_people and [decimal_of(text) for text in texts] == outline)
            if ours and (center := of_people.get(code) or outline):
                self.put(row, "latitude", str(center[0]))
                self.put(row, "longitude", str(center[1]))
                (weighted if code in of_people else unweighted).append(self.get(row, "county"))
            elif code in of_people and tuple(map(decimal_of, texts)) != of_people[code]:
                kept.append(self.get(row, "county"))
        if weighted and path:
            yield f"Took the coordinates of {counted(len(weighted), 'county')} from {path.name}."
        if kept:
            yield f"Kept your coordinates for {listing(kept, 8)}. To replace them, clear them first."
        if unweighted:
            yield (
                f"The coordinates of {listing(unweighted, 8)} are the centers of their outlines, and are not "
                "population-weighted. For centers of population, run this again with --centers and the "
                "Census Bureau's file CenPop2020_Mean_CO.txt."
            )

    def add_need(self, path: Path, year: int | None) -> Iterator[str]:
        return self.fill_need(NeedTable(path, year))

    def fill_need(self, table: NeedSource, spared: Collection[str] = ()) -> Iterator[str]:
        """Fill in blank needs, and tell of it. The `spared` names are not missed if the table lacks them."""
        if not self.counties:
            raise UsageError('--need fills in your counties: add --state GA --counties "Clarke,Banks".')
        need = table.need(self.codes())
        filled, kept = 0, []
        for row in self.counties:
            if (name := self.get(row, "county")) in need.people:
                people = f"{need.people[name]:.0f}"
                if not self.get(row, "people_in_need"):
                    self.put(row, "people_in_need", people)
                    filled += 1
                elif self.get(row, "people_in_need") != people and not self.get(row, "from_month"):
                    kept.append(name)
        if filled:
            yield f"Took people_in_need for {counted(filled, 'county')} from {need.source}."
        if kept:
            yield (
                f"Kept your people_in_need for {listing(kept, 8)}. All must be compared by one measure: "
                "to take the file's for all, clear the column and run this again."
            )
        if missing := [name for name in self.lacking("people_in_need") if name not in spared]:
            yield f"{table.name} has no figure for {listing(missing, 8)}."
