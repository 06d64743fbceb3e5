"""The lines that a setting such as `skip` or `direct` picks by the values in their columns."""

import fnmatch
import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np

from dagster_project.exports.cells import Cell, ReadingError, is_error, key_of, nearest, quoted, text_of
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.raw_table import Column, Mask, Part, RawTable
from dagster_project.exports.options import ExportOptions
from dagster_project.exports.personal import may_quote
from dagster_project.exports.warnings.notes import Note

_FIELDS = ("date", "facility", "county", "origin", "destination", "pounds")
_EFFECTS = {"skip": "dropped", "direct": "counted as direct food", "reverse": "reversed"}
_FLAGS = (("true", "false"), ("yes", "no"), ("y", "n"), ("t", "f"), ("1", "0"), ("x",), ("*",))
_MOST_COMPARED = 2_000
ANY_NEGATIVE = "-*"
NEGATIVE_NUMBER = r"\$? ?[-\u2212\u2013(] ?\$?[\d.,' ]*[1-9][\d.,' ]*\)?|\$?[\d.,' ]*[1-9][\d.,' ]*-"
"""What that value of a setting picks, in any of the ways that accounts write a sign."""


def selected(table: RawTable, setting: str, kind: Kind, options: ExportOptions) -> Mask:
    """The rows that have any of a setting's values. What it fails to find adds a note to the table."""
    rows = np.zeros(len(table.lines), dtype=bool)
    wanted: dict[str, list[str]] = getattr(options, setting)
    for header, values in wanted.items():
        column = table.columns[f"{setting} {header}"]
        present = np.zeros(len(rows), dtype=bool)
        for part in table.parts:
            present[part.rows] = f"{setting} {header}" in part.columns
            if f"{setting} {header}" not in part.columns and setting in _EFFECTS:
                table.notes.extend(_missing(part, header, setting, kind, options))
        cells = _Cells(column.values)
        for value in values:
            found = cells.matching(value)[column.codes] & present
            rows |= found
            if present.any() and not found.any() and setting in _EFFECTS and not cells.could_lack(value):
                table.notes.append(_unmatched(column, header, value, setting, kind))
        if setting in _EFFECTS and (errors := column.where(is_error) & ~rows).any():
            message = (
                f"{errors.sum():,} of the lines, the first at {table.place(int(errors.argmax()))}, have an "
                f"error such as #N/A in {quoted(header)}, so `{setting}` could not judge them, and they were "
                f"not {_EFFECTS[setting]}. Mend those cells."
            )
            table.notes.append(Note("error_cells", message))
    rows[list(table.faults)] = False
    return rows


def not_wanted(table: RawTable, kind: Kind, options: ExportOptions) -> Mask:
    """The rows that `only` drops: those with none of its values, in the sheets that have its columns."""
    rows = np.zeros(len(table.lines), dtype=bool)
    for part in table.parts:
        rows[part.rows] = any(f"only {header}" in part.columns for header in options.only)
        for header in options.only:
            if f"only {header}" not in part.columns:
                _refuse_misspelt(part, header, "only", kind, options)
    rows[list(table.faults)] = False
    return rows & ~selected(table, "only", kind, options)


def picked(cells: Sequence[Cell], values: Sequence[str]) -> Mask:
    """Which of some different cells a setting's values pick."""
    compared = _Cells(cells)
    return np.logical_or.reduce([np.zeros(len(cells), dtype=bool), *map(compared.matching, values)])


class _Cells:
    """A column's distinct values, ready to be compared."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self.texts = [text_of(cell) for cell in cells]
        self.keys = [_exact(text) for text in self.texts]

    def matching(self, value: str) -> Mask:
        """`*` stands for any characters and `?` for one, unless some cell is written just so."""
        text = text_of(value)
        if text == ANY_NEGATIVE:
            return np.array([bool(re.fullmatch(NEGATIVE_NUMBER, t)) for t in self.texts], dtype=bool)
        if re.search(r"[*?]", text) and text not in self.texts:
            pattern = re.compile(fnmatch.translate(_loose(text)))
            return np.array([bool(t and pattern.match(_loose(t))) for t in self.texts], dtype=bool)
        key = _exact(text)
        return np.array([key == other for other in self.keys], dtype=bool)

    def could_lack(self, value: str) -> bool:
        """Whether a value is surely spelt right: it is a blank, or "True" in a column of "False"."""
        key = _exact(text_of(value))
        return (
            not key
            or value == ANY_NEGATIVE
            or any(key in pair and set(self.keys) <= {"", *pair} for pair in _FLAGS)
        )


def _exact(text: str) -> str:
    """A sign or a decimal mark matters, unlike a name's punctuation."""
    return text if re.fullmatch(r"-[\d.]+|\d*\.\d*[1-9]\d*", text) else key_of(text)


def _loose(text: str) -> str:
    """Without case and accents. Any run of spaces and punctuation is one space, so that A-* is not A*."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.sub(r"(?:[^\w*?]|_)+", " ", re.sub("[\u0300-\u036f]", "", letters))


def _refuse_misspelt(part: Part, header: str, setting: str, kind: Kind, options: ExportOptions) -> None:
    unused = set(part.header) - {part.columns.get(field) for field in _FIELDS}
    if close := nearest(header, unused - getattr(options, setting).keys(), 0.8):
        raise ReadingError(
            f"it has no column {quoted(header)}, which `{setting}` names under [exports.{kind}]. "
            f"Did you mean {quoted(close)}?"
        )


def _missing(part: Part, header: str, setting: str, kind: Kind, options: ExportOptions) -> Iterator[Note]:
    _refuse_misspelt(part, header, setting, kind, options)
    if set(part.header) - {part.columns.get(field) for field in _FIELDS}:
        message = (
            f"There is no column {quoted(header)}, which `{setting}` names, so no line was "
            f"{_EFFECTS[setting]} by it. Export that column too if the file has such lines."
        )
        yield Note("skip_column_missing", message) if setting == "skip" else Note("column_missing", message)


def _unmatched(column: Column, header: str, value: str, setting: str, kind: Kind) -> Note:
    texts = [text_of(cell) for cell in column.values[:_MOST_COMPARED] if may_quote(cell, header)]
    close = nearest(value, texts, 0.8) if not re.search("name|customer", header, re.I) else None
    hint = f"Did you mean {quoted(close)}?" if close else "Check its spelling."
    if close and key_of(value) in key_of(close) and "*" not in value:
        hint += f" To match part of a value, write {quoted(f'*{value}*')}."
    message = (
        f"No line has {quoted(value)} as its {quoted(header)}, which `{setting}` lists under "
        f"[exports.{kind}], so none was {_EFFECTS[setting]} for it. {hint}"
    )
    return Note("matches_nothing", message, subject=f"{setting} {header} {value}")
