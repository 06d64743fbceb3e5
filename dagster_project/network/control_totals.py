"""Reads control_totals.csv, which holds totals typed from the bank's own reports, and adds lines to it."""

import math
from datetime import date
from functools import partial

from dagster_project.errors import UsageError
from dagster_project.exports.cells import key_of, quoted, text_of
from dagster_project.exports.kinds import KINDS
from dagster_project.exports.values.names import Names
from dagster_project.exports.values.numbers import read_number
from dagster_project.folder import Folder
from dagster_project.network.files import read_network
from dagster_project.network.typed_file import TypedFile, county_in, month_in
from dagster_project.place_word import place
from dagster_project.settings import Settings, load_settings
from dagster_project.warehouse.database import Row

_COLUMNS = ("month", "kind", "pounds", "county")
_HEADERS = {"type": "kind", "lb": "pounds", "lbs": "pounds", "weight": "pounds", "totalpounds": "pounds"}
_KINDS = {kind.removesuffix("s"): kind for kind in KINDS} | {
    **dict.fromkeys(("shipped", "distribution", "distributed"), "shipments"),
    **dict.fromkeys(("donated", "receipt", "received"), "donations"),
    **dict.fromkeys(("stock", "stockcount"), "inventory"),
}
_WHOLE_BANK = ("all", "total")


def read_control_totals(folder: Folder, settings: Settings, names: Names) -> list[Row]:
    """The rows of the table `control_totals`. Raises UsageError with the line, cause and remedy."""
    totals: dict[tuple[object, ...], Row] = {}
    for row in _read(_opened(folder), settings, names):
        first = totals.setdefault(_subject(row), row)
        if first["pounds"] != row["pounds"]:
            raise UsageError(
                f"control_totals.csv, line {row['source_line']}: line {first['source_line']} has another "
                f"total for the same {row['kind']} of {row['month']:%Y-%m}. Keep one, or add them up if each "
                "is a part."
            )
    return list(totals.values())


def add_control_total(
    folder: Folder, month: date, kind: str, pounds: float | str, county: str | None = None
) -> Row:
    """Write a line, in place of any for the same month, kind and county. Returns it as it will be read."""
    settings, file = load_settings(folder), _opened(folder)
    names = read_network(folder.network, settings).names
    typed = pounds if isinstance(pounds, str) else _written(pounds, settings.exports.decimal_mark)
    cells = {"month": f"{month:%Y-%m}", "kind": kind, "pounds": typed, "county": county or ""}
    try:
        row = _total(cells, settings, names, ",")
    except ValueError as error:
        raise UsageError(f"The total was not added: {error}") from None
    same = [old["source_line"] for old in _read(file, settings, names) if _subject(old) == _subject(row)]
    written = _written(row["pounds"], "," if file.delimiter == ";" else ".")
    file.add(cells | {"kind": row["kind"], "pounds": written, "county": row["county"] or ""}, replacing=same)
    return row


def _opened(folder: Folder) -> TypedFile:
    return TypedFile(folder.control_totals, _COLUMNS, _COLUMNS[:3], _HEADERS, ("xls", "xlsx", "txt", "ods"))


def _read(file: TypedFile, settings: Settings, names: Names) -> list[Row]:
    return file.read(partial(_total, settings=settings, names=names, delimiter=file.delimiter))


def _subject(row: Row) -> tuple[object, ...]:
    return row["month"], row["kind"], row["county"]


def _written(pounds: float, mark: str) -> str:
    """Never with three decimals, which could be read as thousands."""
    return f"{pounds:.2f}".removesuffix(".00").replace(".", "," if mark == "," else ".")


def _total(cells: dict[str, str], settings: Settings, names: Names, delimiter: str) -> Row:
    """One line. Raises ValueError with the cause and remedy."""
    month, kind = (
        month_in(cells["month"], "month", settings),
        _KINDS.get(key_of(cells["kind"]).removesuffix("s")),
    )
    if not kind:
        raise ValueError(f"kind is {quoted(cells['kind'])}. Write one of {', '.join(KINDS)}.")
    named = text_of(cells["county"])
    county = None if key_of(named) in _WHOLE_BANK and not names.candidates(named) else county_in(named, names)
    if county and kind != "shipments":
        raise ValueError(f"only shipments go to a {place()}. Leave it blank for {kind}.")
    return {
        "month": month,
        "kind": kind,
        "pounds": _pounds(cells["pounds"], settings, delimiter),
        "county": county,
    }


def _pounds(text: str, settings: Settings, delimiter: str) -> float:
    """Where 1,234 can be read in two ways, the setting `decimal_mark` decides, or else semicolons do."""
    number, mark = read_number(text), settings.exports.decimal_mark
    by_comma = mark == "," or (mark == "auto" and delimiter == ";" and "," not in text)
    readings = (number.comma, number.point) if by_comma else (number.point, number.comma)
    pounds = next((value for value in readings if math.isfinite(value)), math.nan)
    if not pounds >= 0 or number.unit == "kg":
        raise ValueError(f"pounds is {quoted(text)}. Write the total in pounds, in digits with no sign.")
    return pounds
