"""The file that `init --places` names: the district or county of each ZIP code, agency or town."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from dagster_project.errors import UsageError
from dagster_project.exports.cells import is_error, key_of, quoted, text_of
from dagster_project.exports.formats.file_type import sheets_of
from dagster_project.exports.layout.columns import Layout
from dagster_project.exports.options import Formats
from dagster_project.exports.reader import explained
from dagster_project.exports.values.zip_codes import zip_digits
from dagster_project.network.places import FIELDS
from dagster_project.network.records import Records, is_remark

_LAYOUT = Layout(FIELDS)
_FIRST_ROWS = 20


def read_places(path: Path) -> dict[str, str]:
    """Each place with the name of what it belongs to, as that was first spelt. Raises UsageError."""
    places, first, spelling, problems = dict[str, str](), dict[str, tuple[str, str]](), dict[str, str](), []
    for where, place, name in _lines(path):
        name = spelling.setdefault(key_of(name), name)
        if len(place) > 5 and place[0].isdigit() and (digits := zip_digits(place)) and not place.isdigit():
            place = digits
        if not (place and name) or is_error(place) or is_error(name):
            problems.append(f"{path.name}, {where}: a cell is blank. Fill it in, or delete the line.")
        elif key_of(place) not in first:
            first[key_of(place)], places[place] = (where, name), name
        elif (earlier := first[key_of(place)])[1] != name:
            problems.append(
                f"{path.name}, {where}: {quoted(place)} belongs to {quoted(earlier[1])} on {earlier[0]}. "
                "A place cannot be split: keep one line."
            )
    if problems or not places:
        raise UsageError("\n".join(problems[:10]) or f"{path.name} has no line such as 53206,North Side.")
    return places


def _lines(path: Path) -> Iterator[tuple[str, str, str]]:
    """Where each line is, and its two cells. A file of two columns needs no header."""
    with explained(path.name, UsageError):
        sheets = [list(sheet.rows) for sheet in islice(sheets_of(path, lambda row: len(row) > 1), 1)]
    rows = [(line, list(map(text_of, row))) for sheet in sheets for line, row in sheet]
    rows = [(line, row) for line, row in rows if any(row) and not is_remark([*filter(None, row)])]
    if any(any(row[2:]) for _, row in rows) or any(_LAYOUT.score(row) == 2 for _, row in rows[:_FIRST_ROWS]):
        records = Records(path, path.name, FIELDS, Formats())
        records.check_shape()
        for row in records.rows:
            yield records.table.place(row), records.text("place", row), records.text("county", row)
        return
    pairs = [(f"line {line}", *[*row, ""][:2]) for line, row in rows]
    numbered = [sum(pair[column][:1].isdigit() for pair in pairs) for column in (1, 2)]
    if numbered[1] > numbered[0] and len({pair[2] for pair in pairs}) > len({pair[1] for pair in pairs}):
        pairs = [(where, place, name) for where, name, place in pairs]
    has_header = pairs and (
        _LAYOUT.score(pairs[0][1:]) or (max(numbered) == len(pairs) - 1 > 0 and not pairs[0][1][:1].isdigit())
    )
    yield from ((where, place, name) for where, place, name in pairs[bool(has_header) :])
