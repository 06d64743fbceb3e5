"""Which sheets and column of a table count the people in need, by county or by ZIP code."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from dagster_project.errors import UsageError
from dagster_project.exports.cells import CellRow, key_of, listing, text_of
from dagster_project.exports.formats.delimited import HEADER_SEARCH_ROWS
from dagster_project.exports.formats.file_type import sheets_of
from dagster_project.exports.layout.columns import Field, Layout
from dagster_project.exports.reader import explained
from dagster_project.network.headers import is_place_word
from dagster_project.starter.county_rows import COUNTY_CODE, county_sheets, year_in
from dagster_project.starter.questions import Answer, UndecidedError
from dagster_project.starter.zip_need import CENSUS_ZCTA

CODE = replace(COUNTY_CODE, required=False)
NAME = Field(
    "county",
    ("county", "county state", "county name"),
    rare=("name", "state county name", "area name", "locality", "parish", "geographic area name"),
    required=False,
    fallbacks=[is_place_word, "place".__eq__],
)
_ZIP = re.compile(r"(zip|postal|zcta|zipcodetabulationarea)5?(code|ce)?(5|10|20)?(zcta)?")
_MEASURES = (
    r"peopleinneed|need",
    r"(?=.*foodinsecur)(.*(number|num|count(?!y)|persons|people|individuals|pop|total).*|(of)?foodinsecure\d*)",
    r"(povertyestimateallages|allagesinpovertycount|(number|people|persons)(of\w+?)?inpoverty|saepovallpt"
    r"|povall)(in)?\d*|s1701c02001e|b17001002e",
)
"""Patterns for the key of a header that counts people, the most fitting measure first."""
_A_RATE = re.compile("%|percent|pct|rate|share", re.IGNORECASE)
_SOMETHING_ELSE = re.compile(
    f"{_A_RATE.pattern}|child|senior|older|aged|black|hispanic|latino|white|asian|threshold|below|above"
    "|very low|household|cost|dollar|shortfall|meal|pound|change|bound|margin",
    re.IGNORECASE,
)
_NO_COUNT = re.compile(r"year|lat(itude)?|lon(g|gitude)?|lng|.*fips.*|(state|county)fp|geoid|id")
_PLACES = Layout([CODE, NAME])


def need_columns(path: Path, year: int | None, named: Sequence[str] = ()) -> dict[str, str]:
    """The header to read on each sheet that lists counties. Raises UsageError if none does."""
    tops = _tops(path, named)
    if counties := _need_sheets(path, tops, year, named)[0]:
        return counties
    blank: _Top = [[]]
    header, *below = max([*tops.values(), blank], key=lambda top: _score(top[0], named))
    doubt = (
        f"{path.name} has no table of counties and their need. It takes a column of FIPS codes, names or ZIP "
        'codes, and a count of people: "# of Food Insecure Persons Overall" (Map the Meal Gap), "Poverty '
        f'Estimate, All Ages" (SAIPE) or "people_in_need". Its headers are '
        f"{listing(filter(None, header), 20) or 'none'}."
    )
    counts = _counts(header, below) if _PLACES.score(header) else []
    raise UndecidedError(doubt, _answers(counts)) if counts else UsageError(doubt)


def need_sheets(
    path: Path, year: int | None, named: Sequence[str]
) -> tuple[dict[str, str], dict[str, tuple[str, str]]]:
    """The header to read on each sheet of counties, and those of codes and people on each of ZIP codes.

    A `named` header comes first. Of a column a year, that of `year` or the latest is read.
    """
    return _need_sheets(path, _tops(path, named), year, named)


_Top = list[list[str]]
"""A sheet's header, and the first rows below it."""


def _score(row: CellRow, named: Sequence[str]) -> int:
    texts = list(map(text_of, row))
    placed = bool(_PLACES.score(row)) or any(_ZIP.fullmatch(key_of(text)) for text in texts)
    return placed + any(_measure(text, named) is not None for text in texts)


def _tops(path: Path, named: Sequence[str]) -> dict[str, _Top]:
    tops = {}
    with explained(path.name, UsageError):
        for sheet in sheets_of(path, lambda row: _score(row, named)):
            if rows := [list(map(text_of, row)) for _, row in islice(sheet.rows, HEADER_SEARCH_ROWS)]:
                tops[sheet.name] = rows[rows.index(max(rows, key=lambda row: _score(row, named))) :]
    return tops


def _need_sheets(
    path: Path, tops: dict[str, _Top], year: int | None, named: Sequence[str]
) -> tuple[dict[str, str], dict[str, tuple[str, str]]]:
    by_zip, others = {}, dict[str, Sequence[str]]()
    for sheet, (header, *below) in tops.items():
        codes, measured = _zip_header(header, below), _score(header, named) == 2
        if codes and measured:
            by_zip[sheet] = codes, _best(path, header, year, named)
        elif codes and len(tops) == 1:
            by_zip[sheet] = codes, _only_count(path, [h for h in _counts(header, below) if h != codes])
        elif measured:
            others[sheet] = header
    sheets = county_sheets(others, strict=bool(by_zip))
    return {sheet: _best(path, others[sheet], year, named) for sheet in sheets}, by_zip


def _column(below: _Top, index: int) -> list[str]:
    return [row[index] for row in below if index < len(row) and row[index]]


def _zip_header(header: list[str], below: _Top) -> str | None:
    """The header of the ZIP codes that a sheet's lines are about. A list of counties can have some too."""
    keys = list(map(key_of, header))
    places = [*CODE.recognised(keys), *NAME.recognised(keys)]
    for index, key in enumerate(keys):
        if any(map(CENSUS_ZCTA.fullmatch, _column(below, index))):
            return header[index]
        names = _column(below, places[0]) if places else []
        is_the_subject = index <= min(places, default=index) or len(set(names)) < len(names)
        if _ZIP.fullmatch(key) and (is_the_subject or "zcta" in key):
            return header[index]
    return None


def _counts(header: list[str], below: _Top) -> list[str]:
    """The headers of the columns that could count something."""

    def holds_numbers(cells: list[str]) -> bool:
        return (
            sum(bool(re.fullmatch(r"[-+]?\d[\d,.' ]*([eE][-+]?\d+)?", cell)) for cell in cells)
            > len(cells) / 2
        )

    return [
        text
        for index, text in enumerate(header)
        if text and not _A_RATE.search(text) and not _NO_COUNT.fullmatch(key_of(text))
        if holds_numbers(_column(below, index))
    ]


def _only_count(path: Path, counts: list[str]) -> str:
    if len(counts) > 1:
        doubt = f"Which column of {path.name} counts the people in need is not clear: {listing(counts, 8)}."
        raise UndecidedError(doubt, _answers(counts))
    if not counts:
        raise UsageError(f"{path.name} lists ZIP codes, but no count of people. A rate will not do.")
    return counts[0]


def _answers(headers: Sequence[str]) -> list[Answer]:
    return [Answer(header, "--need-column", header) for header in headers]


def _measure(header: str, named: Sequence[str]) -> int | None:
    if key_of(header) in map(key_of, named):
        return -1
    if _SOMETHING_ELSE.search(header):
        return None
    return next(
        (rank for rank, pattern in enumerate(_MEASURES) if re.fullmatch(pattern, key_of(header))), None
    )


def _best(path: Path, header: Sequence[str], year: int | None, named: Sequence[str]) -> str:
    merits = {
        text: (-rank, year_in(text) == year, "project" not in text.casefold(), year_in(text))
        for text in header
        if (rank := _measure(text, named)) is not None
    }
    best = [text for text, merit in merits.items() if merit == max(merits.values())]
    if len(best) > 1:
        doubt = f"{path.name} has several columns that count people: {listing(best)}."
        raise UndecidedError(doubt, _answers(best))
    return best[0]
