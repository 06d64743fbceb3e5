"""Which of the columns that hold no field to gather all the same, since they may show what the lines are."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from dagster_project.exports.cells import Cell, key_of, text_of
from dagster_project.exports.entries.figures import is_serial
from dagster_project.exports.entries.markers import role_by_values
from dagster_project.exports.entries.measures import names_measures
from dagster_project.exports.entries.repeats import LINE_NUMBER
from dagster_project.exports.layout.known_headers import WEIGHT_WORD
from dagster_project.exports.personal import is_personal

ALL_COLUMNS_BYTES = 8_000_000
"""Of a larger file, only the columns whose first cells promise something are gathered."""


def unread_columns(path: Path) -> Callable[[str, Sequence[Cell]], bool]:
    """The test for `Layout.unread`, for one reading of a file."""
    is_small = path.stat().st_size <= ALL_COLUMNS_BYTES
    seen: set[tuple[Cell, ...]] = set()

    def wanted(header: str, cells: Sequence[Cell]) -> bool:
        if is_small or is_personal(header):
            return is_small and not is_personal(header)
        if tuple(cells) in seen:
            return False
        seen.add(tuple(cells))
        values = list(dict.fromkeys(cells))
        return bool(
            (len(values) > len(cells) / 4 and is_serial(values))
            or LINE_NUMBER.fullmatch(key_of(header))
            or re.search(WEIGHT_WORD, header, re.IGNORECASE)
            or role_by_values(values)
            or names_measures([text_of(cell) for cell in values])
        )

    return wanted
