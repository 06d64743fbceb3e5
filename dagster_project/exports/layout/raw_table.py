"""The wanted columns of a file, before their values are understood."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dagster_project.exports.cells import Cell, quoted
from dagster_project.exports.warnings.notes import Note

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Column:
    """Each distinct value once, so that it is parsed once, and for each row the position of its value."""

    values: list[Cell]
    codes: NDArray[np.intc]

    def __getitem__(self, row: int) -> Cell:
        return self.values[self.codes[row]]

    def where(self, test: Callable[[Cell], object]) -> Mask:
        """The rows whose value passes a test."""
        return np.array([bool(test(value)) for value in self.values], dtype=bool)[self.codes]

    def blank(self) -> Mask:
        """The rows whose cell is empty."""
        return self.codes == (self.values.index("") if "" in self.values else -1)

    def within(self, rows: slice | NDArray[np.intp]) -> "Column":
        return Column(self.values, self.codes[rows])

    def present(self) -> list[Cell]:
        """The values that some row has."""
        return [self.values[code] for code in np.flatnonzero(np.bincount(self.codes))]

    def joined(self, other: "Column") -> tuple[list[tuple[Cell, ...]], NDArray[np.intc]]:
        """The distinct pairs of this column's and another's values, and each row's pair."""
        return combinations([self, other])


def combinations(columns: Sequence[Column]) -> tuple[list[tuple[Cell, ...]], NDArray[np.intc]]:
    """The distinct combinations of some columns' values, and each row's combination."""
    numbers = np.zeros(len(columns[0].codes), dtype=np.int64)
    for column in columns:
        if len(column.values) > 1:
            numbers = pd.factorize(numbers * len(column.values) + column.codes)[0]
    examples = np.zeros(numbers.max(initial=-1) + 1, dtype=np.intp)
    examples[numbers] = np.arange(len(numbers))
    cells = ([column.values[code] for code in column.codes[examples].tolist()] for column in columns)
    return list(zip(*cells, strict=True)), numbers.astype(np.intc)


@dataclass(frozen=True)
class Part:
    """The rows of one sheet."""

    sheet: str
    header: list[str]
    columns: dict[str, str]
    """The header chosen for each field that has one."""
    rows: slice
    sample: dict[str, list[Cell]] = field(default_factory=dict)
    """The first cells that are filled under each header."""
    hidden_rows: Collection[int] = ()


@dataclass
class RawTable:
    """The rows below the headers of all sheets read, blank rows and repeated headers left out."""

    parts: list[Part] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)
    lines: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    unusual: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """For a row with a required cell blank or the word "total": its first few cells that hold text."""
    faults: dict[int, str] = field(default_factory=dict)
    """Rows whose cells cannot be trusted to be in their columns, and why."""
    short: list[int] = field(default_factory=list)
    """Rows of a text file with fewer cells than the header."""
    notes: list[Note] = field(default_factory=list)
    delimiter: str = ""
    titles: list[tuple[str, ...]] = field(default_factory=list)
    """The filled cells of the rows above the headers."""
    from_1904: bool = False
    unread: dict[str, Column] = field(default_factory=dict)
    """By header, the columns that hold no field but may show what the lines are. They are never stored."""
    fiscal_year_starts: int | None = None
    """The month in which the file shows its fiscal years to start."""
    memo: dict[str, object] = field(default_factory=dict, repr=False)
    """What several checks need of its lines, kept from one to the next."""

    def has(self, name: str) -> bool:
        """Whether some sheet has a column for a field."""
        return any(name in part.columns for part in self.parts)

    def labels(self) -> dict[str, Column]:
        """By header, every column gathered but those of the lines' dates, places, weights and orders."""
        keys = {"date", "facility", "county", "zip", "origin", "destination", "pounds", "order"}
        found = [(field, header) for part in self.parts for field, header in part.columns.items()]
        taken = {header for field, header in found if field in keys}
        return {header: self.columns[field] for field, header in found if header not in taken} | self.unread

    def part_of(self, row: int) -> Part:
        return next(part for part in self.parts if row < part.rows.stop)

    def hidden(self) -> Mask:
        """The rows that a filter or a person has hidden."""
        return np.concatenate([np.isin(self.lines[p.rows], list(p.hidden_rows)) for p in self.parts])

    def place(self, row: int) -> str:
        return place(self.part_of(row).sheet, int(self.lines[row]))


def place(sheet: str, line: int) -> str:
    return f"sheet {quoted(sheet)}, row {line}" if sheet else f"line {line}"


def some_lines(table: RawTable, lines: pd.DataFrame, of: str = "") -> str:
    """The start of a sentence about lines that are indexed by their rows in the table."""
    pounds, first = lines["pounds"].abs().sum(), table.place(lines.index[0])
    return f"{len(lines):,} of the lines{of}, with {pounds:,.0f} lb and the first at {first},"
