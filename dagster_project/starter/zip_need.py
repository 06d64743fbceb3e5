"""A table of need by ZIP code: a plain list, Map the Meal Gap's ZCTA sheet, or a Census download."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from dagster_project.errors import UsageError
from dagster_project.exports.cells import Cell, listing, text_of
from dagster_project.exports.layout.columns import Field
from dagster_project.exports.options import Formats
from dagster_project.exports.values.zip_codes import zip_digits
from dagster_project.network.records import Records
from dagster_project.starter.county_rows import NOT_ESTIMATED, refuse_rates, year_in

_PEOPLE = "people_in_need"
_COUNTY = Field("county", rare=("county fips", "fips", "county state", "county name"), required=False)
CENSUS_ZCTA = re.compile(r"(?:860\w{4}US|ZCTA5? ?)(\d{5})\b.*", re.IGNORECASE)


def _digits(cell: Cell) -> str | None:
    return found[1] if (found := CENSUS_ZCTA.fullmatch(text_of(cell))) else zip_digits(cell)


class ZipNeed:
    def __init__(self, path: Path, columns: Mapping[str, tuple[str, str]], year: int | None) -> None:
        """`columns` has each sheet's headers of ZIP codes and of people. Raises UsageError."""
        self.name = path.name
        codes, counts = (list(dict.fromkeys(headers)) for headers in zip(*columns.values(), strict=True))
        fields = [Field("zip", named=codes), Field(_PEOPLE, named=counts), Field("year", required=False)]
        records = Records(path, self.name, [*fields, _COUNTY], Formats(), list(columns))
        digits = {row: code for row in records.rows if (code := _digits(records.text("zip", row)))}
        records.rows = list(digits)
        records.check_shape()
        years = {
            row: year_in(f"{records.text('year', row)} {part.columns[_PEOPLE]} {part.sheet}")
            for row in digits
            if records.text(_PEOPLE, row).lower() not in NOT_ESTIMATED
            and (part := records.table.part_of(row))
        }
        stated = sorted(set(years.values()) - {0})
        if year and stated and year not in stated:
            raise UsageError(
                f"{self.name} has no figures for {year}: it has {', '.join(map(str, stated))}. "
                "Change or drop --need-year."
            )
        year = (year or stated[-1]) if stated else 0
        records.rows = [row for row in years if years[row] == year]
        if not records.rows:
            raise UsageError(f"{self.name} has no line with a ZIP code and a count under {listing(counts)}.")
        headers = listing(dict.fromkeys(records.table.part_of(row).columns[_PEOPLE] for row in records.rows))
        self.people = _people(records, digits)
        """By the five digits."""
        refuse_rates(self.people.values(), headers, self.name)
        self.source = f"{headers} in {self.name}" + (f", for {year}" if year else "")


def _people(records: Records, digits: Mapping[int, str]) -> dict[str, float]:
    """A ZIP code that crosses a county line is listed under each county: in whole, or with its part."""
    counts, parts = records.counts(_PEOPLE), defaultdict[str, dict[str, float]](dict)
    records.raise_problems()
    for row in records.rows:
        if not 0 <= counts[row] < math.inf:
            records.complain(row, "the count is negative. Give a number of people.")
        elif parts[digits[row]].setdefault(records.text("county", row), counts[row]) != counts[row]:
            records.complain(row, f"an earlier line gives {digits[row]} another count. Keep one of them.")
    records.raise_problems()
    return {code: sum(set(by_county.values())) for code, by_county in parts.items()}
