"""Tell which kind of export a file is, and guess the columns that the reader would ask about."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from dagster_project.exports.cells import CellRow, key_of, listing, quoted, text_of
from dagster_project.exports.formats.delimited import HEADER_SEARCH_ROWS
from dagster_project.exports.formats.file_type import sheets_of
from dagster_project.exports.kinds import KINDS, Kind
from dagster_project.exports.layout.columns import Field, Layout
from dagster_project.exports.layout.known_headers import KIND_WORDS, WEIGHT_WORD, export_layout
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.reader import explained
from dagster_project.exports.values.names import Names
from dagster_project.network.headers import is_place_word
from dagster_project.starter.from_exports.guesses import Guess, Setting
from dagster_project.starter.from_exports.sources import Source
from dagster_project.starter.trial import is_report_by_place, kind_of

_SEVERAL = 3
_GUESSED = ("date", "pounds", "facility", "county", "origin", "destination")
_NOT_A_LINES_WEIGHT = re.compile(r"\b(unit|case|each|per|avg|average|tare|order(ed)?)\b|%|/", re.IGNORECASE)


@dataclass(frozen=True)
class Headed:
    source: Source
    kind: Kind
    header: list[str]
    sure: bool
    """Whether more than the want of anything else tells its kind."""
    combined: bool = False
    """Whether the file holds other kinds too."""

    @property
    def has_weights(self) -> bool:
        """Whether a header names a weight. Such a file is an export, and must not be left out."""
        return len(self.header) > 1 and any(
            re.search(rf"{WEIGHT_WORD}|poundage", text, re.IGNORECASE)
            and len(text) < 60
            and key_of(text) != "capacitylbs"
            for text in self.header
        )


def headed(source: Source, layouts: dict[Kind, Layout], names: Names) -> Headed:
    """A file with its header and its likely kind. Raises UnreadableFileError for one that is no table."""

    def score(row: CellRow) -> float:
        return max(layout.score(row) for layout in layouts.values())

    with explained(str(source.name)):
        tops = {
            sheet.name: [row for _, row in islice(sheet.rows, HEADER_SEARCH_ROWS)]
            for sheet in sheets_of(source.path, score)
        }
    rows = [row for top in tops.values() for row in top]
    header = [text for text in map(text_of, max(rows, key=score, default=[])) if text]
    if source.kind:
        return Headed(source, source.kind, header, sure=True)
    kind = kind_of(header, source.path.name, layouts)
    if kind in ("donations", "inventory"):  # which have the columns that all kinds have
        words = " ".join([str(source.name), *tops, *header, *map(text_of, rows[0] if rows else ())])
        said = [k for k in KINDS if re.search(KIND_WORDS[k], words.replace("_", " "), re.IGNORECASE)]
        lacking = layouts["shipments"].lacking(header, next(iter(tops), ""))
        placed = "county" not in lacking or bool(_place_headers(header, names))
        placed = placed or is_report_by_place(rows, layouts["shipments"])
        if kind not in said and (said or placed or any(map(names.candidates, name_parts(source)))):
            kind = said[0] if said else "shipments"
        return Headed(source, kind, header, sure=kind in said or kind == "shipments")
    return Headed(source, kind, header, sure=True)


def like_their_twins(files: Sequence[Headed]) -> list[Headed]:
    """A file that does not say what it holds is shipments, if several of those have its header."""
    shipments = Counter(tuple(file.header) for file in files if file.sure and file.kind == "shipments")
    return [
        replace(file, kind="shipments", sure=True)
        if not file.sure and shipments[tuple(file.header)] >= _SEVERAL
        else file
        for file in files
    ]


def name_parts(source: Source) -> list[str]:
    """The runs of up to three words in a file's name, one of which may be a county."""
    words = re.findall(r"[^\W\d_]+", source.name.stem)
    return [" ".join(words[i : i + size]) for size in (1, 2, 3) for i in range(len(words) - size + 1)]


def column_guesses(files: Sequence[Headed], settings: ReadingSettings, names: Names) -> Iterator[Guess]:
    """A guess for each column that the reader would not take unasked, where one header stands out."""
    for kind in KINDS:
        layout = export_layout(kind, settings.exports.of(kind), names)
        for field in (f for f in layout.fields if f.name in _GUESSED and not f.named):
            choices = [_choices(field, file.header, layout, names) for file in files if file.kind == kind]
            if doubtful := [found for found, sure in choices if found and not sure]:
                chosen = list(
                    dict.fromkeys(found[0] for found, _ in sorted(choices, key=lambda c: c[1]) if found)
                )
                others = f", and not {listing(doubtful[0][1:])}," if doubtful[0][1:] else ""
                yield Guess(
                    f"In the {kind}, {quoted(doubtful[0][0])}{others} {field.test}.",
                    [Setting(f"exports.{kind}", field.name, chosen if len(chosen) > 1 else chosen[0])],
                )


def _place_headers(header: list[str], names: Names) -> list[str]:
    """The headers of districts and the like, or else of the towns that places.csv may list."""
    towns = [text for text in header if names.places and re.search(r"\b(city|town)$", text, re.IGNORECASE)]
    return [text for text in header if is_place_word(key_of(text))] or towns


def _choices(field: Field, header: list[str], layout: Layout, names: Names) -> tuple[list[str], bool]:
    """The headers that could be a field's, and whether the reader takes the first unasked."""
    if known := [header[i] for i in field.recognised([key_of(text) for text in header])]:
        return known, len(known) == 1
    if field.name == "facility":  # "Agency Location" is no warehouse, and the column may well be missing
        return [text for text in header if re.search("warehouse|whse", text, re.IGNORECASE)], False
    hinted = [text for text in header if re.search(field.hints[0], text, re.IGNORECASE)]
    if field.name == "pounds":
        hinted = [text for text in hinted if not _NOT_A_LINES_WEIGHT.search(text)]
    elif field.name == "county" and "county" in layout.lacking(header, ""):
        hinted = hinted or _place_headers(header, names)
    # Between several, only the user can choose: the reader's error lists them.
    return hinted if len(hinted) == 1 and len(header) > 1 else [], False
