"""Which column of a table holds which field."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from dagster_project.exports.cells import (
    Cell,
    CellRow,
    ReadingError,
    cached_key,
    listing,
    nearest,
    quoted,
    text_of,
)
from dagster_project.exports.layout.suggestions import Sample, sample_of
from dagster_project.exports.values.dates import is_date

_LONGEST_HEADER = 80


def titles(header: CellRow) -> list[str]:
    """A header's texts up to its last. A column without one is called by its place, as in "Column 2"."""
    texts = [text_of(cell) for cell in header]
    width = max((number for number, text in enumerate(texts, 1) if text), default=0)
    return [text or f"Column {number}" for number, text in enumerate(texts[:width], 1)]


class MissingColumnError(ReadingError):
    """A row is not this table's header. In a workbook, another sheet may have it."""


@dataclass(frozen=True)
class Field:
    """Something that a table may have a column for, and how that column is known."""

    name: str
    usual: Sequence[str] = ()
    """Headers that mean this field, besides its own name."""
    rare: Sequence[str] = ()
    """Headers that are read only when no usual one is there."""
    named: Sequence[str] = ()
    """The headers that the settings give."""
    required: bool = True
    recognises: Callable[[str], bool] | None = None
    """A test of a header's key, for usual headers too many to list."""
    hints: Sequence[str] = ()
    """Patterns for headers that are not read, but are worth suggesting. The likeliest comes first."""
    test: str = "is the one"
    """What a user should ask of a column before choosing it."""
    sampled: bool = False
    """Whether the first lines would be enough."""
    fallbacks: Sequence[Callable[[str], bool]] = ()
    """Tests of a header's key, each tried only when all before it find nothing."""
    stand_ins: Sequence[str] = ()
    """Optional fields whose column is read for this one when it has none."""
    nth: int | None = None
    """Which of the recognised columns to read, where there can be several."""
    suggests: Callable[[Sequence[str], Sample], list[str]] = field(
        default=lambda hinted, sample: list(hinted)
    )
    """Given the hinted headers and the columns' first cells, those to suggest, the likeliest first."""
    only_picks: bool = False
    """Whether it is read just because a setting or a caller names it, whatever it may hold."""

    @cached_property
    def _keys(self) -> tuple[set[str], set[str]]:
        usual = self.usual if self.fallbacks else (self.name, *self.usual)  # which rank the name themselves
        return {cached_key(h) for h in usual}, {cached_key(h) for h in self.rare}

    def recognised(self, keys: Sequence[str]) -> list[int]:
        """The positions of the likeliest headers that mean this field, given their keys."""
        usual, rare = self._keys
        found = [
            i for i, key in enumerate(keys) if key in usual or (self.recognises and self.recognises(key))
        ]
        for test in (rare.__contains__, *self.fallbacks):
            found = found or [i for i, key in enumerate(keys) if test(key)]
        return found

    def as_named(self, keys: Sequence[str]) -> list[int]:
        """The positions of the first of the settings' headers that is among these keys."""
        present = [key for key in map(cached_key, self.named) if key in keys]
        return [i for i, key in enumerate(keys) if key in present[:1]]


@dataclass(frozen=True)
class Layout:
    """The fields of one kind of table."""

    fields: Sequence[Field]
    section: str = ""
    """The table of the settings in which columns can be named, if there is one."""
    implied: Callable[[str], dict[str, Cell]] = field(default=lambda sheet: {})
    """Given the name of a sheet or a heading, the values of fields that need no column."""
    unread: Callable[[str, Sequence[Cell]], bool] = field(default=lambda header, cells: False)
    """Given the header and first cells of a column that holds no field, whether to gather it too."""
    _meant: dict[Cell, frozenset[str]] = field(default_factory=dict, init=False, repr=False)

    def score(self, row: CellRow) -> float:
        """How many fields a row has headers for. An optional field only breaks ties."""
        meant = {name for cell in row if isinstance(cell, str) for name in self._fields_of(cell)}
        return len(meant) and sum(1 if f.required else 0.01 for f in self.fields if f.name in meant)

    def _fields_of(self, cell: str) -> frozenset[str]:
        if cell not in self._meant:
            if not any(map(str.isalpha, cell)):
                return frozenset()
            keys, fields = [cached_key(cell)], [f for f in self.fields if not f.nth]
            if len(cell) > _LONGEST_HEADER:  # such as a whole line, under the wrong delimiter
                fields = [f for f in fields if f.named]
            meant = {f.name for f in fields if f.as_named(keys) or f.recognised(keys)}
            self._meant[cell] = frozenset(meant | {f.name for f in fields if meant.intersection(f.stand_ins)})
        return self._meant[cell]

    def lacking(self, header: CellRow, sheet: str) -> set[str]:
        """The required fields that have no column and need one."""
        found = self._found(header, sheet)
        return {f.name for f in self.fields if f.required and not found[f.name]} - self.implied(sheet).keys()

    def _found(self, header: CellRow, sheet: str) -> dict[str, list[int]]:
        keys = [cached_key(cell) for cell in header]
        found = {f.name: self._candidates(f, header, keys) for f in self.fields}
        for f in self.fields:
            own = found[f.name] or f.name in self.implied(sheet)
            if f.stand_ins and not own and not self._misspelt(f, header):
                found[f.name] = next((found[other][:1] for other in f.stand_ins if found[other]), [])
        return found

    def choose(self, header: CellRow, sheet: str, below: Sequence[CellRow] = ()) -> dict[str, int]:
        """The position of each field that the header has. The rows `below` it guide an error's advice."""
        keys = [cached_key(cell) for cell in header]
        implied = self.implied(sheet)
        found = self._found(header, sheet)
        taken = {i for f in self.fields if f.required for i in f.as_named(keys)}
        for f in self.fields:
            if f.required and not f.named:
                found[f.name] = [i for i in found[f.name] if i not in taken]
        missing = [
            f
            for f in self.fields
            if f.required and not found[f.name] and (f.name not in implied or self._misspelt(f, header))
        ]
        if missing:
            raise MissingColumnError(self._lacking(missing, header, sample_of(header, below)))
        doubtful = [f for f in self.fields if len(found[f.name]) > 1 and (f.required or not self.section)]
        if doubtful:
            sample = sample_of(header, below)
            doubts = (self._doubt(f, [text_of(header[i]) for i in found[f.name]], sample) for f in doubtful)
            raise ReadingError(" ".join(doubts))
        return {name: positions[0] for name, positions in found.items() if positions}

    def _candidates(self, wanted: Field, header: CellRow, keys: list[str]) -> list[int]:
        if wanted.nth is not None:
            return wanted.recognised(keys)[wanted.nth : wanted.nth + 1]
        if not wanted.named:
            return wanted.recognised(keys)
        if positions := wanted.as_named(keys) or wanted.as_named(list(map(cached_key, titles(header)))):
            exact = [i for i in positions if text_of(header[i]) in wanted.named]
            return exact or positions
        # The settings describe another system's exports. Only the field's own name is beyond doubt then.
        positions = wanted.recognised(keys)
        plain = wanted.required and [keys[i] for i in positions] == [cached_key(wanted.name)]
        return positions if plain and not self._misspelt(wanted, header) else []

    @staticmethod
    def _misspelt(wanted: Field, header: CellRow) -> bool:
        others = [text_of(cell) for cell in header if cached_key(cell) != cached_key(wanted.name)]
        return any(nearest(name, others, 0.8) for name in wanted.named)

    def _lacking(self, missing: list[Field], header: CellRow, sample: Sample) -> str:
        headers = [text for text in map(text_of, header) if text]
        if self.section and not self.score(header) >= 1 and any(map(is_date, header)):
            # It is a line of data, which may hold somebody's name.
            fields = ", ".join(wanted.name for wanted in missing)
            return (
                f"No header is recognised, and this row looks like data. Add a first row that names {fields}."
            )
        where = f"under [{self.section}] in fairshare.toml"
        parts = []
        for wanted in missing:
            likely = [headers[i] for i in wanted.recognised(list(map(cached_key, headers)))]
            likely += [text for hint in wanted.hints for text in headers if re.search(hint, text, re.I)]
            likely = wanted.suggests(likely, sample)
            if wanted.named:
                close = nearest(wanted.named[0], headers, 0.8) or next(iter(likely), "another header")
                parts.append(
                    f"There is no column {listing(wanted.named)}, which the settings name for {wanted.name}. "
                    f"If {quoted(close)} is the one, write {wanted.name} = "
                    f"[{listing([*wanted.named, close])}] {where}."
                )
            elif self.section and likely:
                parts.append(
                    f"No header is recognised as {wanted.name}. If {quoted(likely[0])} {wanted.test}, "
                    f"write {wanted.name} = {quoted(likely[0])} {where}; else export that column too."
                )
            elif self.section:
                parts.append(
                    f"No header is recognised as {wanted.name}. Add that column, or name it {where}: "
                    f'{wanted.name} = "its header".'
                )
            else:
                parts.append(f"There is no column {wanted.name}: add it, or rename its header.")
        return f"{' '.join(parts)} The headers found are {listing(headers)}."

    def _doubt(self, wanted: Field, headers: list[str], sample: Sample) -> str:
        both = f"{' and '.join(map(quoted, headers))} could each be the {wanted.name} column."
        if not self.section or len(set(map(text_of, headers))) == 1:
            return f"{both} Rename or delete all but one."
        likely = dict.fromkeys([*(h for h in wanted.suggests(headers, sample) if h in headers), *headers])
        choices = " or ".join(f"{wanted.name} = {quoted(header)}" for header in likely)
        return f"{both} Choose which {wanted.test}, under [{self.section}] in fairshare.toml: {choices}."
