"""What the rows under one header should look like."""

import re
from collections import Counter
from functools import cache
from operator import itemgetter

from dagster_project.exports.cells import Cell, CellRow, cached_key, key_of, text_of
from dagster_project.exports.layout.columns import Layout
from dagster_project.exports.values.time_zones import says_utc

_SHIFTED = (
    "wrong number of cells: the line has {} where {} are expected, so its values may be in the wrong "
    "columns. Put quotes around a value that holds the separator, or export as XLSX."
)
_UNSPLIT = "wrong number of cells: the whole line is in one cell. Separate its values as in the other lines."


class RowShape:
    def __init__(
        self, header: CellRow, positions: dict[str, int], layout: Layout, below: list[CellRow]
    ) -> None:
        self.positions = positions
        self.width = len(header)
        self.named_width = max(i for i, cell in enumerate(header) if text_of(cell)) + 1
        self.required = [positions[f.name] for f in layout.fields if f.required and f.name in positions]
        self.timed = "date" in positions and says_utc(text_of(header[positions["date"]]))
        self.last = max(self.required)
        self.keys = {key_of(cell) for cell in header} - {""}
        # Some programs end every line but the header with a separator, or the header alone.
        lengths = Counter(
            len(row) for row in below if len(row) >= self.named_width and not any(row[self.width :])
        )
        self.length = max(lengths, key=lambda n: (lengths[n], n == self.width), default=self.width)
        self.can_be_plain = max(positions.values()) < self.length
        self.probe = self.required[min(1, len(self.required) - 1)]
        """A column whose cell is enough to tell that a row is no header."""
        self.is_suspect = cache(self._is_suspect)
        self._required_cells = itemgetter(*self.required, self.last)

    def _is_suspect(self, cell: Cell) -> bool:
        return key_of(cell) in self.keys or not text_of(cell)

    def is_full(self, row: CellRow) -> bool:
        """Whether a row has the usual length and all its required cells, and is no header."""
        return (
            len(row) == self.length
            and self.can_be_plain
            and "" not in self._required_cells(row)
            and not any(row[self.width :])
            and not self.is_suspect(row[self.probe])
        )

    def is_header(self, row: CellRow) -> bool:
        """Whether a row may be a header: it repeats this one's words, in place or among words alone."""
        fewest = min(2, len(self.required))
        if sum(cached_key(row[i]) in self.keys for i in self.required if i < len(row)) >= fewest:
            return True
        words = all(isinstance(cell, str) and not cell[:1].isdigit() for cell in row)
        return words and sum(cached_key(cell) in self.keys for cell in row) >= fewest

    def fault(self, row: CellRow, texts: list[str], delimited: bool) -> str | None:
        if len(texts) == 1 and len(re.split(r",(?! )|[;\t|]", str(next(filter(text_of, row))))) >= max(
            self.named_width, 3
        ):
            return _UNSPLIT
        if not delimited:
            return None
        spilt = any(map(text_of, row[self.width :]))
        padded = len(row) > max(self.length, self.width) and self.last < self.named_width - 1
        return _SHIFTED.format(len(row), self.length) if spilt or padded else None
