"""The type, status and flag columns that say what a line is."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dagster_project.exports.cells import Cell, key_of, listing, quoted, text_of
from dagster_project.exports.layout.known_headers import MARKER, MARKERS
from dagster_project.exports.layout.raw_table import Column, Mask, RawTable

YES = r"true|t|yes|y|x|-?1|\*|checked"
NO = r"false|f|no|n|0"
_VALUES_SHOWN = 10
_MOST_TYPES = 25
_KNOWN = re.compile("|".join(MARKERS.values()))
_DOCUMENTS = (
    r"(posted )?(sales?|purchase|item|transfer|agency) (order|shipment|invoice|receipt|return|fulfil+ment|"
    r"credit memo)|"
    r"sales?|shipment|invoice|credit memo|receipt|distribution|issue|ship|shp|rcv|rcpt"
)
_ENTRIES = "purchase|donation|delivery|order|return|ret|rtn|transfer( in| out)?|xfe?r|trf|estimate|quote|void"
_WORDS = {
    "entry": (
        r"((inventory|stock|positive|negative|pos|neg)\.? )?adj(ust(ment)?|mt)?\.?|consumption|output|"
        r"write.?off",
        f"{_DOCUMENTS}|{_ENTRIES}|scrap|disposal|spoilage",
    ),
    "status": (
        "shipped|posted|delivered|fulfilled|received|picked up|invoiced|completed?|cancel+ed|void(ed)?|"
        "no.?show",
        "closed|open|pending|draft|picked|packed|released|scheduled|back.?order(ed)?|rejected|deleted|"
        "on hold|ok",
    ),
    "type": (_DOCUMENTS, _ENTRIES),
}
"""For the roles that values can show: the words that tell one, and those that stand beside them."""


@dataclass(frozen=True)
class Marker:
    """One such column, for some lines."""

    header: str
    cells: Column
    present: Mask
    """The lines whose sheet has the column."""

    def has(self, pattern: str) -> Mask:
        """The lines whose whole value fits a pattern, in any case."""
        fits = re.compile(pattern, re.IGNORECASE).fullmatch
        return self.cells.where(lambda cell: fits(text_of(cell))) & self.present

    def texts(self, rows: Mask) -> list[str]:
        return list(map(text_of, self.cells.within(np.flatnonzero(rows)).present()))

    def values(self, rows: Mask) -> str:
        return listing(self.texts(rows), _VALUES_SHOWN)

    def setting(self, name: str, rows: Mask, values: str = "") -> str:
        """The line of fairshare.toml that picks these rows."""
        picked = values or ", ".join(map(quoted, self.texts(rows)))
        return f"{name} = {{ {quoted(self.header)} = [{picked}] }}"


def markers(table: RawTable, lines: pd.DataFrame, role: str) -> Iterator[Marker]:
    """The columns of one of the roles in MARKERS. `lines` are indexed by their rows in the table."""
    found = {
        (field, header)
        for part in table.parts
        for field, header in part.columns.items()
        if field.startswith(MARKER) and re.fullmatch(MARKERS[role], key_of(header))
    }
    for field, header in sorted(found):
        yield marker(table, lines, field, header)
    for header, column in table.labels().items() if role in ("entry", "type", "status") else ():
        if role_by_values(column.values) == role and not _KNOWN.fullmatch(key_of(header)):
            yield Marker(header, column.within(lines.index.to_numpy()), np.ones(len(lines), dtype=bool))


def role_by_values(cells: Sequence[Cell]) -> str | None:
    """The role in MARKERS that a column's different values show it to have, whatever its header."""
    texts = {text_of(cell) for cell in cells} - {""} if len(cells) <= _MOST_TYPES else set()
    for role, (telling, usual) in _WORDS.items():
        fitting = [text for text in texts if re.fullmatch(f"{telling}|{usual}", text, re.IGNORECASE)]
        if len(fitting) > len(texts) / 2 and any(re.fullmatch(telling, text, re.I) for text in fitting):
            return role
    return None


def marker(table: RawTable, lines: pd.DataFrame, field: str, header: str) -> Marker:
    present, rows = np.zeros(len(table.lines), dtype=bool), lines.index.to_numpy()
    for part in table.parts:
        present[part.rows] = part.columns.get(field) == header
    return Marker(header, table.columns[field].within(rows), present[rows])


def named(table: RawTable, lines: pd.DataFrame, field: str) -> Marker | None:
    """The column of a field such as "order" or "quantity", if the file has one."""
    header = next((part.columns[field] for part in table.parts if field in part.columns), None)
    return marker(table, lines, field, header) if header else None
