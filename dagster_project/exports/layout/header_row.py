"""The first rows of a sheet, and which of them is its header."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice, zip_longest

from dagster_project.exports.cells import CellRow, Sheet, text_of
from dagster_project.exports.formats.delimited import HEADER_SEARCH_ROWS
from dagster_project.exports.layout.columns import Layout
from dagster_project.exports.layout.raw_table import place
from dagster_project.exports.values.dates import month_named

Line = tuple[int, CellRow]
_UNIT = re.compile(r"[(\[]?(in )?(lbs?|pounds|kgs?|kilograms)\.?[)\]]?", re.IGNORECASE)


def filled(row: CellRow) -> list[str]:
    return [text for text in map(text_of, row) if text]


def is_caption(rows: list[Line], index: int) -> bool:
    """Whether a row is a pivot table's caption, such as "Sum of Pounds" and "Month", and so no header."""
    texts, below = filled(rows[index][1]), [row for _, row in rows[index + 1 : index + 4]]
    if texts and re.match(r"(sum|count|average) of ", texts[0], re.IGNORECASE):
        return any(len(filled(row)) > len(texts) for row in below)
    return len(texts) == 2 and any(len(set(filter(None, map(month_named, row)))) > 1 for row in below[:1])


def stacked(upper: CellRow, lower: CellRow) -> CellRow:
    """One header from two rows."""
    return [" ".join(filled(pair)) for pair in zip_longest(upper, lower, fillvalue="")]


@dataclass(frozen=True, eq=False)
class Top:
    """The first rows of a sheet, with the header among them."""

    sheet: Sheet
    """Its rows go on where these end."""
    rows: list[Line]
    index: int
    """Of the header."""

    @classmethod
    def of(cls, sheet: Sheet, layout: Layout) -> "Top | None":
        """A sheet's top, or None if it is empty. Where no row has a known header, the fullest is taken."""
        rows = list(islice(sheet.rows, HEADER_SEARCH_ROWS))
        merits, scores = [], []
        for at, (_, row) in enumerate(rows):
            merits.append((layout.score(row), len(filled(row))))
            scores.append(0 if merits[-1][0] < 1 or is_caption(rows, at) else int(merits[-1][0]))
            if scores[-1] >= max(sum(field.required for field in layout.fields), 1):
                break  # no later row can do better
        if not any(cells for _, cells in merits):
            return None
        index = scores.index(max(scores)) if max(scores) else merits.index(max(merits, key=lambda m: m[1]))
        line, header = rows[index]
        for _, under in rows[index + 1 : index + 2]:
            if filled(under) and all(map(_UNIT.fullmatch, filled(under))):
                with_units = stacked(header, under)
                if layout.score(with_units) >= scores[index]:
                    rows[index : index + 2] = [(line, with_units)]
        return cls(sheet, rows, index)

    @property
    def header(self) -> CellRow:
        return self.rows[self.index][1]

    @property
    def above(self) -> list[Line]:
        return self.rows[: self.index]

    @property
    def below(self) -> list[Line]:
        return self.rows[self.index + 1 :]

    @property
    def place(self) -> str:
        return place(self.sheet.name, self.rows[self.index][0])

    def body(self) -> Iterator[Line]:
        """All the rows under the header. They can be gone through once."""
        return chain(self.below, self.sheet.rows)

    def rewritten(self, header: CellRow, body: Iterable[Line]) -> "Top":
        rest = iter(body)
        rows = [*self.above, (self.rows[self.index][0], header), *islice(rest, HEADER_SEARCH_ROWS)]
        return Top(replace(self.sheet, rows=rest, unfinished_line="", path=None), rows, self.index)
