"""Gather the wanted cells of the rows below a header, and notice rows that are out of shape."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, count, dropwhile, islice
from operator import itemgetter

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dagster_project.exports.cells import Cell, CellRow, ReadingError, Sheet, quoted, text_of
from dagster_project.exports.formats import text_blocks
from dagster_project.exports.formats.delimited import swallows_lines
from dagster_project.exports.layout.columns import Layout, titles
from dagster_project.exports.layout.header_row import Line
from dagster_project.exports.layout.raw_table import Column, Part, RawTable, place
from dagster_project.exports.layout.row_shape import RowShape
from dagster_project.exports.layout.suggestions import Sample, sample_of
from dagster_project.exports.options import MAX_LINES
from dagster_project.exports.values.dates import is_date, without_times
from dagster_project.exports.warnings.notes import Note

SAMPLE_LINES = 20_000
_BATCH = 500
_MANY_DATES = 5_000
_MANY_VALUES = 25_000
_NOT_KEPT = "..."
_CELLS_NOTED = 4
_EXCEL_LAST_ROWS = (65_536, 1_048_576)
_UNREAD = "unread "
CUT_OFF = "cut off: the file ends in the middle of this line. Export or copy the file again."


class Gatherer:
    """Builds a RawTable from one sheet after another."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.table = RawTable()
        self.implied: dict[str, Cell] = {}
        self.size = 0
        self.hashed_from: dict[str, int] = {}
        """For a column whose later cells are only hashed, the first such piece of its codes."""
        self.lines: list[NDArray[np.integer]] = [np.empty(0, np.int64)]
        self.codes: dict[str, list[NDArray[np.integer]]] = {
            f.name: [np.empty(0, np.intc)] for f in layout.fields
        }
        self.distinct: dict[str, dict[Cell, int]] = {
            name: defaultdict(count().__next__) for name in self.codes
        }

    def add(self, sheet: Sheet, header: CellRow, positions: dict[str, int], top: list[Line]) -> None:
        """Gather a sheet, of which the `top` rows below the header were taken already."""
        start, self.implied = self.size, self.layout.implied(sheet.name)
        below = [row for _, row in top]
        sample = sample_of(titles(header), below)
        self._want_unread(header, positions, sample)
        shape = self._shape(header, positions, below)
        if any(map(is_date, header)) and all(map(shape.is_header, below)):
            raise ReadingError(
                "its lines hold the columns' titles as well as their values, as Crystal Reports writes CSV. "
                'Export the report as "Excel (data only)".'
            )
        shape = self._gather(sheet, shape, iter(top), below)
        shape = self._gather(sheet, shape, self._after_blocks(sheet, shape), below)
        columns = {name: titles(header)[i] for name, i in positions.items()}
        headers = [text for text in map(text_of, header) if text]
        rows = slice(start, self.size)
        self.table.parts.append(Part(sheet.name, headers, columns, rows, sample, sheet.hidden_rows))
        self.table.delimiter, self.table.from_1904 = sheet.delimiter, sheet.from_1904
        if self.size > start:
            self._check_end(sheet, shape)

    def finish(self) -> RawTable:
        """The table of all the sheets added."""
        self.table.lines = np.concatenate(self.lines, dtype=np.int64)
        for name, codes in self.codes.items():
            values = list(self.distinct[name])
            if (start := self.hashed_from.get(name)) is not None:
                known = np.fromiter(map(hash, values), np.int64)
                later, different = pd.factorize(np.concatenate([known, *codes[start:]]))
                codes[start:] = [later[len(values) :].astype(np.intc)]
                values += [_NOT_KEPT] * (len(different) - len(values))
            joined = np.concatenate(codes) if len(values) > 1 else np.broadcast_to(np.intc(0), self.size)
            where = self.table.unread if name.startswith(_UNREAD) else self.table.columns
            where[name.removeprefix(_UNREAD)] = Column(values, joined.astype(np.intc, copy=False))
        return self.table

    def _want_unread(self, header: CellRow, positions: dict[str, int], sample: Sample) -> None:
        """Start on the columns without a field that the layout asks for. They are blank in earlier sheets."""
        read = {positions[f.name] for f in self.layout.fields if f.name in positions and not f.only_picks}
        for position, title in enumerate(titles(header)):
            name = _UNREAD + title
            is_new = position not in read and name not in self.codes
            if is_new and self.layout.unread(title, sample[title]):
                self.distinct[name] = defaultdict(count().__next__)
                self.codes[name] = [np.full(self.size, self.distinct[name][""], np.intc)]

    def _shape(self, header: CellRow, positions: dict[str, int], below: list[CellRow]) -> RowShape:
        named = {_UNREAD + title: position for position, title in enumerate(titles(header))}
        unread = {name: position for name, position in named.items() if name in self.codes}
        return RowShape(header, positions | unread, self.layout, below)

    def _gather(self, sheet: Sheet, shape: RowShape, rows: Iterator[Line], below: list[CellRow]) -> RowShape:
        """Gather rows one by one. Returns the last header's shape, whose columns may be in another order."""
        batch: list[Line] = []
        for line, row in rows:
            if (texts := _unusual_texts(row, shape, sheet)) is not None:
                if not texts:
                    continue
                if positions := self._as_header(row, shape, sheet):
                    self._store_rows(batch, shape)
                    below[:] = below if len(row) == shape.width else []
                    shape = self._shape(row, positions, below[:20])
                    continue
                row = self._record(self.size + len(batch), row, texts, shape, sheet)
            batch.append((line, row))
            if len(batch) == _BATCH:
                self._store_rows(batch, shape)
        self._store_rows(batch, shape)
        return shape

    def _after_blocks(self, sheet: Sheet, shape: RowShape) -> Iterator[Line]:
        """Gather a text file in blocks for as long as it is regular, and return the rows that are left."""
        if not (sheet.path and shape.can_be_plain and (first := next(sheet.rows, None))):
            return sheet.rows
        line = first[0]
        for block in text_blocks.blocks(sheet.path, sheet.delimiter, line):
            if not (block and self._gather_block(block, shape, sheet)):
                break
            line = int(block.lines[-1])
        else:
            return iter(())
        return dropwhile(lambda row: row[0] < line, chain([first], sheet.rows))

    def _gather_block(self, block: text_blocks.Block, shape: RowShape, sheet: Sheet) -> bool:
        """Only the records that may be unusual are looked at. Gathers nothing if one needs more than that."""
        plain = (block.widths == shape.length) & (np.diff(block.lines) == 1)
        plain[block.mentioning(b"total")] = False
        spare = range(shape.width, shape.length)
        wanted, parsed = [*shape.positions.values(), *spare], np.flatnonzero(plain)
        dated = shape.positions.get("date")
        # A setting may pick lines by that column's whole text.
        timeless = len(parsed) > _MANY_DATES and not shape.timed
        timeless &= sum(position == dated for position in wanted) == 1
        columns = block.columns(plain, set(wanted), dated if timeless else None)
        for position in {*shape.required, *spare}:
            cells, codes = columns[position]
            blank = codes == (cells.index("") if "" in cells else -1)
            plain[parsed[~blank if position in spare else blank]] = False
        cells, codes = columns[shape.probe]
        plain[parsed[np.array([shape.is_suspect(cell) for cell in cells], dtype=bool)[codes]]] = False
        others = {index: block.record(index) for index in np.flatnonzero(~plain).tolist()}
        texts = {index: _unusual_texts(row, shape, sheet) for index, row in others.items()}
        for index, row in others.items():
            runs_on = block.lines[index + 1] > block.lines[index] + 1
            if (runs_on and swallows_lines(row, sheet.delimiter, max(len(shape.keys), 2))) or (
                texts[index] and self._as_header(row, shape, sheet)
            ):
                return False
        kept = plain.copy()
        kept[[index for index in others if texts[index] != []]] = True
        numbers = np.cumsum(kept) - 1
        rows = {
            index: self._record(self.size + int(numbers[index]), row, found, shape, sheet) if found else row
            for index, row in others.items()
            if (found := texts[index]) != []
        }
        for name, position in shape.positions.items():
            cells, codes = columns[position]
            coded = self._coded(name, [*cells, *(row[position] for row in rows.values())], shape)
            own = np.empty(len(kept), coded.dtype)
            own[parsed], own[list(rows)] = coded[codes], coded[len(cells) :]
            self.codes[name].append(own[kept])
        self._store_lines(block.lines[:-1][kept], shape)
        return True

    def _as_header(self, row: CellRow, shape: RowShape, sheet: Sheet) -> dict[str, int] | None:
        try:
            is_header = not shape.is_full(row) and shape.is_header(row)
            return self.layout.choose(row, sheet.name) if is_header else None
        except ReadingError:
            return None

    def _record(self, index: int, row: CellRow, texts: list[str], shape: RowShape, sheet: Sheet) -> CellRow:
        """Note what is unusual in a row, and return it at full width."""
        totals = (text_of(cell) for cell in row if isinstance(cell, str) and "total" in cell.lower())
        self.table.unusual[index] = (*texts, *(text for text in totals if text not in texts))
        if fault := shape.fault(row, texts, bool(sheet.delimiter)):
            self.table.faults[index] = fault
        elif sheet.delimiter and len(row) < shape.named_width:
            self.table.short.append(index)
        return [*row, *[""] * (shape.width - len(row))]

    def _coded(self, name: str, cells: Sequence[Cell], shape: RowShape) -> NDArray[np.integer]:
        """The codes of some cells. Of an unread column with very many values, their hashes will do."""
        distinct = self.distinct[name]
        if name in self.hashed_from or (name.startswith(_UNREAD) and len(distinct) > _MANY_VALUES):
            self.hashed_from.setdefault(name, len(self.codes[name]))
            return np.fromiter(map(hash, cells), np.int64, len(cells))
        many_days = name == "date" and not shape.timed and len(distinct) + len(cells) > _MANY_DATES
        codes = map(distinct.__getitem__, without_times(cells) if many_days else cells)
        return np.fromiter(codes, np.intc, len(cells))

    def _store_rows(self, batch: list[Line], shape: RowShape) -> None:
        if batch:
            lines, rows = zip(*batch, strict=True)
            for name, position in shape.positions.items():
                self.codes[name].append(self._coded(name, list(map(itemgetter(position), rows)), shape))
            self._store_lines(np.array(lines), shape)
            batch.clear()

    def _store_lines(self, lines: NDArray[np.integer], shape: RowShape) -> None:
        """Add the rows' line numbers, and the values of the fields that have no column."""
        if not len(lines):
            return
        for name in self.codes.keys() - shape.positions.keys():
            (code,) = self._coded(name, [self.implied.get(name, "")], shape)
            self.codes[name].append(np.broadcast_to(code, len(lines)))
        self.lines.append(lines)
        self.size += len(lines)
        if self.size > MAX_LINES:
            raise ReadingError(
                f"it has more than {MAX_LINES:,} lines, which is the limit. Export fewer months at a time."
            )

    def _check_end(self, sheet: Sheet, shape: RowShape) -> None:
        index, line = self.size - 1, int(self.lines[-1][-1])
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
        if index >= 5 and shape.positions.get("pounds") == shape.length - 1:
            values, codes = list(self.distinct["pounds"]), np.concatenate(self.codes["pounds"])
            last = text_of(values[codes[-1]])
            if all(len(text_of(values[code])) > len(last) for code in np.unique(codes[:-1])):
                message = (
                    f"The file ends without a line break, in {quoted(last)} on line {line}, which is shorter "
                    "than every value above it. If the file was cut off, export or copy it again."
                )
                self.table.notes.append(Note("cut_off", message))


def _unusual_texts(row: CellRow, shape: RowShape, sheet: Sheet) -> list[str] | None:
    """None for an ordinary line. Of any other row, the first few cells that hold text."""
    if shape.is_full(row):
        words = row if sheet.delimiter else [cell for cell in row if isinstance(cell, str)]
        if "total" not in "\t".join(words).lower():  # type: ignore[arg-type]
            return None
    return list(islice(filter(None, (text_of(cell) for cell in row if cell != "")), _CELLS_NOTED))
