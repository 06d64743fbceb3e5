"""Where each shipment went: by its county, by a key that places.csv lists, or by its ZIP code."""

import re
from functools import cache

import numpy as np
from numpy.typing import NDArray

from dagster_project.exports.cells import TOTAL_LABEL, Cell, is_error, key_of, quoted, text_of
from dagster_project.exports.layout.known_headers import names_a_county, names_a_zip
from dagster_project.exports.layout.raw_table import Column, Part, RawTable, combinations
from dagster_project.exports.personal import WITHHELD, may_quote
from dagster_project.exports.values.fields import Typed, check_unknown, error_reason
from dagster_project.exports.values.names import NO_COUNTY, Match, Names
from dagster_project.exports.values.zip_codes import zip_code, zip_digits
from dagster_project.place_word import place, worded

_NO_ZIP = re.compile(r"0*|9{5}|null|none|na|unknown|\W+")
_CODES_TRIED = 200


def destinations_of(table: RawTable, names: Names) -> tuple[Typed, NDArray[np.object_]]:
    """The county of each row, and its type."""
    fields = ["county", "state", "zip", *(("agency number", "agency") if names.places else ())]
    matches: list[Match] = []
    empty: list[bool] = []
    codes = np.zeros(len(table.lines), dtype=np.intc)
    for part in table.parts:
        finder = _Finder(table, part, names)
        rows, numbers = combinations([table.columns[field].within(part.rows) for field in fields])
        codes[part.rows] = numbers + len(matches)
        matches.extend(finder.match(*cells) for cells in rows)
        empty.extend(not text_of(cells[0]) for cells in rows)
    known = np.array([match.reason is None for match in matches], dtype=bool)
    found, types, reasons = (np.array([match[i] for match in matches], dtype=object)[codes] for i in range(3))
    pairs, numbers = table.columns["county"].joined(table.columns["state"])
    cells = Column([county for county, _ in pairs], numbers)
    return Typed(cells, found, reasons, known[codes], (np.array(empty, dtype=bool) & ~known)[codes]), types


def holds_zip_codes(table: RawTable, part: Part, names: Names) -> bool:
    """Whether the column of places is one of ZIP codes. Five digits can be a FIPS code too."""
    header = part.columns.get("county", "")
    if header and (header == part.columns.get("zip") or names_a_zip(header)):
        return True
    if "fips" in key_of(header):
        return False
    cells = [cell for cell in table.columns["county"].within(part.rows).present() if text_of(cell)]
    tried = cells[:_CODES_TRIED]
    unknown = [zip_digits(c) for c in tried if not names.candidates(c) and key_of(c) not in names.places]
    codes = [digits for digits in unknown if digits]
    if len(codes) <= len(tried) / 2:
        return False
    served = [found for found in map(zip_code, codes) if found and names.serves(found)]
    return len(served) > len(codes) / 2


class _Finder:
    """Places the lines of one sheet."""

    def __init__(self, table: RawTable, part: Part, names: Names) -> None:
        self.names = names
        self.header = part.columns.get("county", "county")
        self.zip_header = part.columns.get("zip", "")
        self.by_zip = holds_zip_codes(table, part, names)
        self.by_fips = "fips" in key_of(self.header)
        self.by_county = names_a_county(self.header) or self.by_fips
        self.zip_keys = set()
        if names.places:  # an agency's number can equal a ZIP code that places.csv moves
            codes = table.columns["county" if self.by_zip else "zip"].values
            self.zip_keys = {key_of(zip_digits(cell) or "") for cell in codes}
        self.unknown = 0
        self.named, self.zipped = cache(self._named), cache(self._zipped)
        self.divided, self.abroad = cache(names.divided), cache(names.abroad)

    def match(self, county: Cell, state: Cell, code: Cell, *agencies: Cell) -> Match:
        keys = (key for key in map(key_of, agencies) if key not in self.zip_keys)
        listed = next(filter(None, map(self.names.places.get, keys)), None)
        if self.by_zip:
            return listed or self.zipped(county, self.header)
        named = self.named(county, state)
        if named.reason and TOTAL_LABEL.search(text_of(county)):
            return named
        if self.names.places:
            listed = listed or self._listed_zip(code)
            if listed and (named.reason or self.divided(county) or self.names.lies_within(listed, named)):
                return listed
            if rest := self.divided(county):
                by_zip = self.zipped(code, self.zip_header)
                return rest if by_zip.reason else by_zip
        if named.reason is None or (self.by_county and named.reason != NO_COUNTY):
            return named
        by_zip = self.zipped(code, self.zip_header)
        return by_zip if by_zip.reason is None or named.reason == NO_COUNTY else named

    def _listed_zip(self, cell: Cell) -> Match | None:
        places = self.names.places
        return places.get(key_of(cell)) or places.get(key_of(zip_digits(cell) or ""))

    def _named(self, cell: Cell, state: Cell) -> Match:
        key = key_of(cell)
        listed = self.names.places.get(key)
        is_short = self.by_fips and re.fullmatch(r"\d{1,3}", key) and not (listed or self.names.aliased(cell))
        if is_short and (coded := self.names.of_code_in_state(key.zfill(3), state)):
            return coded
        if listed and not (self.by_county and self.names.candidates(cell)):
            return listed
        if is_error(cell) and not self.names.candidates(cell):
            return Match(reason=error_reason("county", cell))
        match = self.names.destination(cell, state)
        if match.reason in (None, NO_COUNTY):
            return match
        if not self.zip_header and not self.divided(cell):
            self.unknown += 1
            check_unknown(self.unknown, "county", self.header)
        if may_quote(cell, self.header) and self.names.places and not self.by_county:
            return Match(
                reason=f"unknown county: {quoted(cell)} is in neither network/counties.csv nor "
                f"network/places.csv. Give it a line there, {_with_its_place()}."
            )
        if may_quote(cell, self.header):
            return match
        return Match(
            reason=f"unknown county: {quoted(self.header)} holds {WITHHELD}, which is no {place()}. Correct "
            "it, or name the right column with `county` or `zip`."
        )

    def _zipped(self, cell: Cell, header: str) -> Match:
        digits = zip_digits(cell)
        if listed := self._listed_zip(cell):
            return listed
        if digits and (alias := self.names.aliased(digits)):
            return alias
        if not digits and len(found := self.names.candidates(cell)) == 1:
            return found[0]
        if is_error(cell):
            return Match(reason=error_reason("ZIP code", cell))
        if _NO_ZIP.fullmatch(key_of(digits or cell)):
            return self.names.destination("")
        if digits and (code := zip_code(digits)) and (self.names.serves(code) or not self.abroad()):
            return self.names.of_zip(code)
        if digits:
            return Match(
                reason=f"unknown zip: no {place()} is known for the ZIP code {digits}. Correct it, or give "
                f"it a line in network/places.csv, {_with_its_place()}."
            )
        short = may_quote(cell, header) and len(text_of(cell)) <= 10 and " " not in text_of(cell)[4:]
        return Match(
            reason=f"unknown zip: {quoted(header)} holds {quoted(cell) if short else 'text'}, which is no "
            f"ZIP code. Correct it, or list it in network/places.csv, {_with_its_place()}."
        )


def _with_its_place() -> str:
    return worded("with its county or the word outside")
