"""What public county tables share: FIPS codes, sheets for other areas, and a line for each county."""

import re
from collections.abc import Collection, Sequence
from typing import TypeVar

from dagster_project.errors import UsageError
from dagster_project.exports.cells import key_of, listing, quoted
from dagster_project.exports.layout.columns import Field
from dagster_project.network.counties import fips_code
from dagster_project.network.records import Records

COUNTY_CODE = Field(
    "FIPS",
    ("fips code", "county fips", "county fips code", "countyfp", "geoid", "fipstxt", "fips5", "fips county"),
    rare=("id", "county id", "county code"),
)
STATE_CODE = Field("state FIPS", ("state fips code", "statefp"), required=False)
_OTHER_AREA = re.compile(r"state|district|tract|zip|zcta|nation|service area|food ?bank", re.IGNORECASE)
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
NOT_ESTIMATED = ("", ".", "-", "--", "n", "na", "n/a", "#n/a", "-*", "*", "null", "(x)")
"""How the tables write that they have no figure."""
_Value = TypeVar("_Value")


def year_in(text: str) -> int:
    """The first year that a text states, or 0."""
    stated = _YEAR.search(text)
    return int(stated[0]) if stated else 0


def refuse_rates(figures: Collection[float], headers: str, name: str) -> None:
    """Raise UsageError if the figures under these headers of a file are too small to count people."""
    if max(figures, default=0) < 100 and any(figure % 1 > 0 for figure in figures):
        raise UsageError(f"{headers} in {name} holds rates. Use a table that counts people.")


def code_in(records: Records, row: int) -> str | None:
    """A row's five-digit code, from one column or from the state's and the county's."""
    county, state = (records.text(field.name, row).removesuffix(".0") for field in (COUNTY_CODE, STATE_CODE))
    return fips_code(state.zfill(2) + county.zfill(3) if state and 0 < len(county) <= 3 else county)


def county_sheets(headers: dict[str, Sequence[str]], strict: bool = False) -> list[str]:
    """Of sheets with these headers, those that list counties. Other areas' codes can look like counties'.

    Unless `strict`, a sheet that is called after another kind of area will do for want of any other.
    """
    sheets = [
        sheet
        for sheet, header in headers.items()
        if not any("district" in text.casefold() for text in (sheet, *header))
        or not (COUNTY_CODE.recognised(list(map(key_of, header))) or "congress" in sheet.casefold())
    ]
    named = [sheet for sheet in sheets if re.search("count(y|ies)", sheet, re.IGNORECASE)]
    return named or [sheet for sheet in sheets if not _OTHER_AREA.search(sheet)] or sheets * (not strict)


def require_some(name: str, wanted: Collection[str], found: Collection[object]) -> None:
    """Raise UsageError if the file of this name has none of the wanted counties."""
    if wanted and not found:
        connecticut = (
            " Connecticut's tables list planning regions from 2022 on, and counties before. To use the "
            "regions, give `--places` a file with each ZIP code's, in lines such as 06106,Capitol."
            if any(code.startswith("09") for code in wanted)
            else ""
        )
        raise UsageError(
            f"{name} has none of your counties, which are {listing(sorted(wanted), 5)}. "
            f"Download the county table for your state or for the whole country.{connecticut}"
        )


def one_each(records: Records, values: dict[int, tuple[str, _Value]]) -> dict[str, _Value]:
    """Each county's value, given each row's. Raises UsageError if a county's rows disagree."""
    records.raise_problems()
    found: dict[str, _Value] = {}
    for row, (county, value) in values.items():
        if found.setdefault(county, value) != value:
            records.complain(
                row, f"county {quoted(county)} has several lines. Use the table with one line a county."
            )
    records.raise_problems()
    return found
