"""Which sheets and column of a table count the people in need."""

import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

from dagster_project.errors import UsageError
from dagster_project.exports.cells import CellRow, key_of, listing, text_of
from dagster_project.exports.formats.delimited import HEADER_SEARCH_ROWS
from dagster_project.exports.formats.file_type import sheets_of
from dagster_project.exports.layout.columns import Field, Layout
from dagster_project.exports.reader import explained
from dagster_project.starter.county_rows import COUNTY_CODE, county_sheets

CODE = replace(COUNTY_CODE, required=False)
NAME = Field(
    "county",
    ("county state", "county name"),
    rare=("name", "state county name", "area name", "locality", "parish", "geographic area name"),
    required=False,
)
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
_MEASURES = (
    r"peopleinneed|need",
    r"(?=.*foodinsecur)(.*(number|num|count(?!y)|persons|people|individuals|pop|total).*|(of)?foodinsecure\d*)",
    r"(povertyestimateallages|allagesinpovertycount|(number|people|persons)(of\w+?)?inpoverty|saepovallpt"
    r"|povall)(in)?\d*|s1701c02001e|b17001002e",
)
"""Patterns for the key of a header that counts people, the most fitting measure first."""
_SOMETHING_ELSE = re.compile(
    "%|percent|pct|rate|share|child|senior|older|aged|black|hispanic|latino|white|asian|threshold|below|above"
    "|very low|household|cost|dollar|shortfall|meal|pound|change|bound|margin",
    re.IGNORECASE,
)


def year_in(text: str) -> int:
    """0 where none is stated."""
    stated = _YEAR.search(text)
    return int(stated[0]) if stated else 0


def need_columns(path: Path, year: int | None) -> dict[str, str]:
    """The header to read on each sheet that lists counties. Of a column a year, `year`'s or the latest."""
    places = Layout([CODE, NAME])

    def score(row: CellRow) -> float:
        return bool(places.score(row)) + any(_measure(text_of(cell)) is not None for cell in row)

    with explained(path.name, UsageError):
        tops = {
            s.name: [row for _, row in islice(s.rows, HEADER_SEARCH_ROWS)] for s in sheets_of(path, score)
        }
    headers = {sheet: max(rows, key=score, default=[]) for sheet, rows in tops.items()}
    texts = {sheet: [*map(text_of, header)] for sheet, header in headers.items() if score(header) == 2}
    if sheets := county_sheets(dict(texts)):
        return {sheet: _best(path, texts[sheet], year) for sheet in sheets}
    found = [text for text in map(text_of, max(headers.values(), key=score, default=[])) if text]
    raise UsageError(
        f"{path.name} has no table of counties and their need. It takes a column of FIPS codes or county "
        'names, and a count of people: "# of Food Insecure Persons Overall" (Map the Meal Gap), "Poverty '
        f'Estimate, All Ages" (SAIPE) or "people_in_need". Its headers are {listing(found, 20) or "none"}.'
    )


def _measure(header: str) -> int | None:
    if _SOMETHING_ELSE.search(header):
        return None
    return next(
        (rank for rank, pattern in enumerate(_MEASURES) if re.fullmatch(pattern, key_of(header))), None
    )


def _best(path: Path, header: list[str], year: int | None) -> str:
    merits = {
        text: (-rank, year_in(text) == year, "project" not in text.casefold(), year_in(text))
        for text in header
        if (rank := _measure(text)) is not None
    }
    best = [text for text, merit in merits.items() if merit == max(merits.values())]
    if len(best) > 1:
        raise UsageError(
            f"{path.name} has several columns that count people: {listing(best)}. Rename the one to use to "
            "people_in_need."
        )
    return best[0]
