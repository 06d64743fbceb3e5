"""A file's lines as arrays of numbers, so that it can be judged by its figures, whatever its headers say."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dagster_project.exports.cells import Cell, text_of
from dagster_project.exports.layout.gathering import SAMPLE_LINES
from dagster_project.exports.layout.raw_table import Column, Mask, RawTable, some_lines
from dagster_project.exports.values.numbers import read_number
from solvers.values import Floats

Codes = NDArray[np.integer]
"""A number from 0 up for each line, which is the same for the lines of a group."""

ROUNDING_POUNDS = 0.51
NEARLY_ALL = 0.9
_SERIAL = re.compile(r"[A-Za-z#_ /-]{0,12}(\d[\d-]{0,17})|[\da-fA-F-]{16,40}")
_VALUES_TRIED = 500
_PLACES = ("facility", "county", "zip", "origin", "destination")


def groups(*columns: Codes) -> Codes:
    """The groups of the lines that agree in all of some columns, numbered as they first come."""
    numbers, size = np.zeros(len(columns[0]), dtype=np.int64), 1
    for codes in columns:
        if (count := int(codes.max(initial=0)) + 1) > 1:
            if size * count >= 2**62:
                numbers, size = pd.factorize(numbers)[0], len(numbers)
            numbers *= count
            numbers += codes
            size *= count
    return pd.factorize(numbers)[0].astype(np.intc)


def comes_again(numbered: Codes) -> Mask:
    """The lines that are not the first of their group. The numbers must come from `groups`."""
    return np.diff(np.maximum.accumulate(numbered), prepend=-1) == 0


def distinct_in(numbered: Codes, values: Codes) -> Codes:
    """How many different values each group has."""
    firsts = ~comes_again(groups(numbered, values))
    return np.bincount(numbered[firsts], minlength=int(numbered.max(initial=-1)) + 1)


def is_serial(cells: Sequence[Cell]) -> bool:
    """Whether the first of some cells look like numbers that a system gave out, and unlike amounts."""
    texts = {text_of(cell) for cell in cells[:_VALUES_TRIED]} - {""}
    if len(texts) < 2 or not all(map(_SERIAL.fullmatch, texts)):
        return False
    if not all(map(str.isdecimal, texts)):
        return True
    numbers = np.sort([float(text) for text in texts])
    return bool(np.median(np.diff(numbers)) <= 2 or (numbers[0] >= 1000 and numbers[-1] < 1.2 * numbers[0]))


class Figures:
    """The lines that have a date and a weight. Every array has an entry for each of them."""

    def __init__(self, table: RawTable, lines: pd.DataFrame, among: Mask | None = None) -> None:
        """`lines` are indexed by their rows in the table."""
        pounds, days = lines["pounds"].to_numpy(), lines["date"].to_numpy()
        self.usable = (abs(pounds) > 0) & ~np.isnat(days) & (True if among is None else among)
        self.table, self.lines = table, lines
        own = slice(None) if self.usable.all() else self.usable  # which saves a copy
        self.rows, self.pounds, self._days = lines.index.to_numpy()[own], pounds[own], days[own]
        self._fields: dict[tuple[str, ...], Codes] = {}

    @classmethod
    def of(cls, table: RawTable, lines: pd.DataFrame) -> "Figures":
        """The figures of some lines, which are worked out once for as long as the lines stay the same."""
        known = table.memo.get("figures")
        if not (isinstance(known, cls) and known.lines is lines):
            known = table.memo["figures"] = cls(table, lines)
        return known

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, chosen: Mask) -> "Figures":
        """The figures of some of these lines."""
        return self if chosen.all() else Figures(self.table, self.lines, self.of_all(chosen))

    @cached_property
    def first(self) -> "Figures":
        """The figures of as many of the first lines as it takes to see a pattern."""
        return self.where(np.arange(len(self)) < SAMPLE_LINES)

    def of_all(self, chosen: Mask) -> Mask:
        """A choice among these lines, as one among all the lines."""
        mask = np.zeros(len(self.usable), dtype=bool)
        mask[self.usable] = chosen
        return mask

    def told(self, chosen: Mask) -> str:
        """The start of a sentence about some of these lines."""
        return some_lines(self.table, self.lines[self.of_all(chosen)])

    def field(self, *names: str) -> Codes:
        """The groups by some fields. One without a column divides nothing."""
        columns = self.table.columns
        names = tuple(name for name in names if name in columns and len(columns[name].values) > 1)
        if names not in self._fields:
            codes = [columns[name].codes[self.rows] for name in names]
            self._fields[names] = groups(*codes) if codes else np.zeros(len(self), dtype=np.intc)
        return self._fields[names]

    @cached_property
    def day(self) -> Codes:
        return _counted_from_first(self._days.astype("datetime64[D]"))

    @cached_property
    def month(self) -> Codes:
        return _counted_from_first(self._days.astype("datetime64[M]"))

    @cached_property
    def weight(self) -> Codes:
        return pd.factorize(self.pounds)[0].astype(np.intc)

    @cached_property
    def twinned(self) -> Mask:
        """The lines that share their day and weight with another."""
        same = groups(self.day, self.weight)
        return np.bincount(same)[same] > 1

    @cached_property
    def place(self) -> Codes:
        return self.field(*_PLACES)

    @cached_property
    def agency(self) -> Codes:
        return self.field(*_PLACES, "agency", "agency number")

    @cached_property
    def line(self) -> Codes:
        """The groups of lines that agree in all that is read of them."""
        return groups(self.day, self.weight, self.agency, self.field("order", "item", "category"))

    @cached_property
    def whole_row(self) -> Codes:
        """The groups of lines that agree in every column gathered."""
        columns = (*self.table.columns.values(), *self.table.unread.values())
        return groups(self.line, *(column.codes[self.rows] for column in columns if len(column.values) > 1))

    def columns(self, *fields: str) -> Iterator[tuple[str, Column]]:
        """The columns of some fields, and then those that hold no field, each with its header."""
        headers = {field: header for part in self.table.parts for field, header in part.columns.items()}
        read = {headers[field]: self.table.columns[field] for field in fields if field in headers}
        for header, column in (read | self.table.unread).items():
            yield header, column.within(self.rows)

    def amounts(self, *fields: str) -> Iterator[tuple[str, Floats]]:
        """Those of the same columns that hold numbers, with 0 for a blank."""
        for header, column in self.columns(*fields):
            codes, used = pd.factorize(column.codes)
            first = np.array([read_number(column.values[code]).point for code in used[:_VALUES_TRIED]])
            if len(first) > 1 and np.isfinite(first).mean() > 0.5:
                numbers = np.array([read_number(column.values[code]).point for code in used.tolist()])
                yield header, np.nan_to_num(numbers, posinf=0, neginf=0)[codes]


def _counted_from_first(moments: NDArray[np.datetime64]) -> Codes:
    numbers = moments.astype(np.int64)
    return (numbers - numbers.min() if len(numbers) else numbers).astype(np.intc)
