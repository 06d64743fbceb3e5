"""Gather the wanted cells of the rows below a header, and notice rows that are out of shape."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import chain, count, islice
from operator import itemgetter, ne

import numpy as np

from dagster_project.exports.cells import (
    Cell,
    CellRow,
    ReadingError,
    Sheet,
    cached_key,
    key_of,
    quoted,
    text_of,
)
from dagster_project.exports.layout.columns import Layout
from dagster_project.exports.layout.raw_table import Column, Part, RawTable, place
from dagster_project.exports.options import MAX_LINES
from dagster_project.exports.values.dates import is_date, without_time
from dagster_project.exports.warnings.notes import Note

SAMPLE_LINES = 20_000
_BATCH = 200
_MANY_DATES = 5_000
_CELLS_NOTED = 4
_is_filled = partial(ne, "")
_EXCEL_LAST_ROWS = (65_536, 1_048_576)
_SHIFTED = (
    "wrong number of cells: the line has {} where {} are expected, so its values may be in the wrong "
    "columns. Put quotes around a value that holds the separator, or export as XLSX."
)
_UNSPLIT = "wrong number of cells: the whole line is in one cell. Separate its values as in the other lines."
CUT_OFF = "cut off: the file ends in the middle of this line. Export or copy the file again."


class _Shape:
    """What the rows under one header should look like."""

    def __init__(
        self, header: CellRow, positions: dict[str, int], layout: Layout, below: list[CellRow]
    ) -> None:
        self.positions = positions
        self.width = len(header)
        self.named_width = max(i for i, cell in enumerate(header) if text_of(cell)) + 1
        self.required = [positions[f.name] for f in layout.fields if f.required and f.name in positions]
        self.last = max(self.required)
        self.keys = {key_of(cell) for cell in header} - {""}
        # Some programs end every line but the header with a separator, or the header alone.
        lengths = Counter(
            len(row) for row in below if len(row) >= self.named_width and not any(row[self.width :])
        )
        self.length = max(lengths, key=lambda n: (lengths[n], n == self.width), default=self.width)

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


class Gatherer:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.table = RawTable()
        self.implied: dict[str, Cell] = {}
        self.lines = array("q")
        self.codes = {f.name: array("i") for f in layout.fields}
        self.distinct: dict[str, dict[Cell, int]] = {
            name: defaultdict(count().__next__) for name in self.codes
        }

    def add(
        self, sheet: Sheet, header: CellRow, positions: dict[str, int], top: list[tuple[int, CellRow]]
    ) -> None:
        """Gather a sheet, of which the `top` rows below the header were taken already."""
        start, self.implied = len(self.lines), self.layout.implied(sheet.name)
        rows = chain(top, sheet.rows)
        below = [row for _, row in top]
        shape = _Shape(header, positions, self.layout, below)
        if any(map(is_date, header)) and all(map(shape.is_header, below)):
            raise ReadingError(
                "its lines hold the columns' titles as well as their values, as Crystal Reports writes CSV. "
                'Export the report as "Excel (data only)".'
            )
        while following := self._gather(sheet, shape, rows):
            below = below if len(following) == len(header) else []
            shape = _Shape(following, self.layout.choose(following, sheet.name), self.layout, below[:20])
        columns = {name: text_of(header[i]) for name, i in positions.items()}
        headers = [text for text in map(text_of, header) if text]
        self.table.parts.append(Part(sheet.name, headers, columns, slice(start, len(self.lines))))
        self.table.delimiter = sheet.delimiter
        if len(self.lines) > start:
            self._check_end(sheet, shape)

    def finish(self) -> RawTable:
        self.table.lines = np.asarray(self.lines, dtype=np.int64)
        for name, codes in self.codes.items():
            self.table.columns[name] = Column(list(self.distinct[name]), np.asarray(codes, dtype=np.intc))
        return self.table

    def _gather(self, sheet: Sheet, shape: _Shape, rows: Iterator[tuple[int, CellRow]]) -> CellRow | None:
        """Gather rows up to the next header and return that, for its columns may be in another order."""
        batch: list[CellRow] = []
        required = itemgetter(*shape.required, shape.last)
        length = shape.length if max(shape.positions.values()) < shape.length else -1
        probed: dict[Cell, bool] = {}
        probe = shape.required[min(1, len(shape.required) - 1)]
        header, wide = None, length > shape.width
        for line, row in rows:
            ordinary = (
                len(row) == length and "" not in required(row) and not (wide and any(row[shape.width :]))
            )
            suspect: bool | None = True
            if ordinary:
                cell = row[probe]
                if (suspect := probed.get(cell)) is None:
                    suspect = probed[cell] = key_of(cell) in shape.keys or not text_of(cell)
                words = "".join(row if sheet.delimiter else [c for c in row if isinstance(c, str)])  # type: ignore[arg-type]
                ordinary = not suspect and "total" not in words.lower()
            if not ordinary:
                texts = list(islice(filter(None, map(text_of, filter(_is_filled, row))), _CELLS_NOTED))
                if not texts:
                    continue
                if suspect and shape.is_header(row) and self._resolves(row, sheet):
                    header = row
                    break
                self._record(row, texts, shape, sheet)
                row = [*row, *[""] * (shape.width - len(row))]
            self.lines.append(line)
            batch.append(row)
            if len(batch) == _BATCH:
                self._store(batch, shape, sheet)
        self._store(batch, shape, sheet)
        return header

    def _resolves(self, row: CellRow, sheet: Sheet) -> bool:
        try:
            self.layout.choose(row, sheet.name)
        except ReadingError:
            return False
        return True

    def _record(self, row: CellRow, texts: list[str], shape: _Shape, sheet: Sheet) -> None:
        index = len(self.lines)
        totals = (text_of(cell) for cell in row if isinstance(cell, str) and "total" in cell.lower())
        self.table.unusual[index] = (*texts, *(text for text in totals if text not in texts))
        if fault := shape.fault(row, texts, bool(sheet.delimiter)):
            self.table.faults[index] = fault
        elif sheet.delimiter and len(row) < shape.named_width:
            self.table.short.append(index)

    def _store(self, batch: list[CellRow], shape: _Shape, sheet: Sheet) -> None:
        for field in self.layout.fields:
            name, codes = field.name, self.codes[field.name]
            code_of = self.distinct[name].__getitem__
            if name in shape.positions and not (field.sampled and len(codes) >= SAMPLE_LINES):
                cells: Iterator[Cell] = map(itemgetter(shape.positions[name]), batch)
                if name == "date" and len(self.distinct[name]) > _MANY_DATES:
                    cells = map(without_time, cells)
                codes.fromlist(list(map(code_of, cells)))
            else:
                codes.extend(array("i", [code_of(self.implied.get(name, ""))]) * len(batch))
        batch.clear()
        if len(self.lines) > MAX_LINES:
            raise ReadingError(
                f"it has more than {MAX_LINES:,} lines, which is the limit. Export fewer months at a time."
            )

    def _check_end(self, sheet: Sheet, shape: _Shape) -> None:
        index, line = len(self.lines) - 1, self.lines[-1]
        if line in _EXCEL_LAST_ROWS:
            message = (
                f"The lines stop at {place(sheet.name, line)}, the last that Excel can hold, so later ones "
                "were probably lost. Export fewer months at a time."
            )
            self.table.notes.append(Note("row_limit", message))
        if not sheet.unfinished_line.strip(f" {sheet.delimiter}"):
            return
        short = self.table.short[-1:] == [index] and len(self.table.short) <= max(1, index // 2)
        open_quote = re.search(f'(^|{re.escape(sheet.delimiter)})"[^"]*$', sheet.unfinished_line)
        if short or (open_quote and sheet.unfinished_line.count('"') % 2):
            self.table.faults[index] = CUT_OFF
            return
        for name in (name for name, position in shape.positions.items() if position == shape.length - 1):
            values = list(self.distinct[name])
            last = text_of(values[self.codes[name][-1]])
            others = (text_of(values[code]) for code in set(self.codes[name][:-1]))
            if index >= 5 and name == "pounds" and all(len(other) > len(last) for other in others):
                message = (
                    f"The file ends without a line break, in {quoted(last)} on line {line}, which is shorter "
                    "than every value above it. If the file was cut off, export or copy it again."
                )
                self.table.notes.append(Note("cut_off", message))
