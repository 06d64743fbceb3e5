"""Add counties to counties.csv and fill in its blanks, keeping every value that the user typed."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from dagster_project.errors import UsageError
from dagster_project.exports.cells import ReadingError, key_of, listing, text_of
from dagster_project.exports.formats.file_type import sheets_of
from dagster_project.exports.layout.columns import Layout
from dagster_project.exports.reader import explained
from dagster_project.folder import Folder, write_whole
from dagster_project.network.files import FIELDS, fips_code
from dagster_project.network.outlines import County, county_centers
from dagster_project.network.records import decimal_of, is_remark, network_paths
from dagster_project.starter.catalog import Catalog
from dagster_project.starter.county_tables import read_centers
from dagster_project.starter.need_table import NeedTable
from dagster_project.starter.templates import header_of

_LAYOUT = Layout(FIELDS["counties"])
_DEGREE_DIGITS = 4
_FORMULA = re.compile(r'=(?!"\d+"$)|@|[+-](?![\d.,]*°?$)')


def write_rows(path: Path, rows: Iterable[Iterable[str]], delimiter: str = ",") -> None:
    """Write a network file. A name that Excel would run as a formula gets the mark for "keep as text"."""
    text = io.StringIO()
    safe = ([f"'{cell}" if _FORMULA.match(cell) else cell for cell in row] for row in rows)
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(safe)
    # Excel shows accents properly only after a byte-order mark.
    write_whole(path, text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig"))


class CountiesFile:
    """counties.csv as rows of text, so that the user's own columns and remarks survive."""

    def __init__(self, folder: Folder) -> None:
        paths = network_paths(folder.network, "counties")
        self.path = max(paths, key=lambda path: path.stat().st_size, default=folder.network / "counties.csv")
        self.delimiter = ","
        self.rows: list[list[str]] = []
        with explained(f"network/{self.path.name}", UsageError):
            for sheet in sheets_of(self.path, _LAYOUT.score) if paths else ():
                if not sheet.delimiter:
                    raise ReadingError(
                        "`init` fills in a CSV file only. Save it as counties.csv, in its place."
                    )
                self.delimiter = sheet.delimiter
                self.rows = [list(map(str, row)) for _, row in sheet.rows]
            self.rows = self.rows or [header_of("counties")]
            self.header = max(self.rows, key=_LAYOUT.score)
            keys = list(map(key_of, self.header))
            if _LAYOUT.fields[0].recognised(keys):
                self.header += [f.name for f in _LAYOUT.fields[1:5] if not f.recognised(keys)]
            self.position = _LAYOUT.choose(self.header, "")
        below = self.rows[self.rows.index(self.header) + 1 :]
        self.counties = [
            row
            for row in below
            if any(row) and not is_remark([*filter(None, map(text_of, row))]) and row != self.header
        ]
        for row in self.counties:
            row += [""] * (len(self.header) - len(row))
        self.changed = False

    def get(self, row: list[str], field: str) -> str:
        return text_of(row[self.position[field]]) if field in self.position else ""

    def put(self, row: list[str], field: str, value: str) -> None:
        self.changed |= row[self.position[field]] != value
        row[self.position[field]] = value

    def coded(self) -> list[tuple[list[str], str]]:
        return [(row, code) for row in self.counties if (code := fips_code(self.get(row, "fips")))]

    def codes(self) -> dict[str, str | None]:
        """Each county's FIPS code, if it has one."""
        named = dict.fromkeys(self.get(row, "county") for row in self.counties)
        return named | {self.get(row, "county"): code for row, code in self.coded()}

    def append(self, cells: Mapping[str, str]) -> None:
        """Add a line, and any column that the file lacks for it."""
        for field in (field for field, text in cells.items() if text and field not in self.position):
            self.position[field] = len(self.header)
            self.header.append(field)
            for row in self.counties:
                row.append("")
        row = [""] * len(self.header)
        for field in cells.keys() & self.position.keys():
            self.put(row, field, cells[field])
        self.rows.append(row)
        self.counties.append(row)

    def lacking(self, field: str) -> list[str]:
        return [self.get(row, "county") for row in self.counties if not self.get(row, field)]

    def save(self) -> None:
        if self.changed:
            write_rows(self.path, self.rows, self.delimiter)

    def add_codes(self, catalog: Catalog) -> Iterator[str]:
        """Look up the counties that were typed in by name."""
        for row in self.counties:
            if not self.get(row, "fips"):
                try:
                    self.put(row, "fips", catalog.find(self.get(row, "county")).fips)
                except UsageError as error:
                    yield f"A FIPS code is still blank. {error}"

    def add(self, chosen: list[County], catalog: Catalog) -> Iterator[str]:
        listed = {code for _, code in self.coded()}
        new = [county for county in chosen if county.fips not in listed]
        names = catalog.short_names(new, [self.get(row, "county") for row in self.counties])
        for county, name in zip(new, names, strict=True):
            self.append({"county": name, "fips": county.fips})
        if new:
            yield f"Added {_counties(len(new))} to network/{self.path.name}."

    def add_centers(self, path: Path | None) -> Iterator[str]:
        """Fill in blank coordinates. Centers of population also replace those that came from the outlines."""
        codes = {code for _, code in self.coded()}
        of_people, of_area = read_centers(path, codes) if path else {}, county_centers(codes)
        weighted, unweighted, kept = list[str](), list[str](), list[str]()
        for row, code in self.coded():
            texts = [self.get(row, field) for field in ("latitude", "longitude")]
            outline = [round(degrees, _DEGREE_DIGITS) for degrees in of_area.get(code, ())]
            ours = not any(texts) or (code in of_people and [decimal_of(text) for text in texts] == outline)
            if ours and (center := of_people.get(code) or outline):
                self.put(row, "latitude", str(center[0]))
                self.put(row, "longitude", str(center[1]))
                (weighted if code in of_people else unweighted).append(self.get(row, "county"))
            elif code in of_people and tuple(map(decimal_of, texts)) != of_people[code]:
                kept.append(self.get(row, "county"))
        if weighted and path:
            yield f"Took the coordinates of {_counties(len(weighted))} from {path.name}."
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

    def fill_need(self, table: NeedTable) -> Iterator[str]:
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
            yield f"Took people_in_need for {_counties(filled)} from {need.source}."
        if kept:
            yield (
                f"Kept your people_in_need for {listing(kept, 8)}. Counties must be compared by one measure: "
                "to take the file's for all, clear the column and run this again."
            )
        if missing := self.lacking("people_in_need"):
            yield f"{table.name} has no figure for {listing(missing, 8)}."


def _counties(count: int) -> str:
    return f"{count:,} {'county' if count == 1 else 'counties'}"
