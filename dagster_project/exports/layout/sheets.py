"""Choose a file's sheets, and find the header in each."""

import re
from collections.abc import Sequence
from pathlib import Path

from dagster_project.exports.cells import ReadingError, Sheet, listing, quoted
from dagster_project.exports.formats.file_type import sheets_of
from dagster_project.exports.layout.columns import Layout, MissingColumnError
from dagster_project.exports.layout.gathering import Gatherer
from dagster_project.exports.layout.header_row import Top, filled
from dagster_project.exports.layout.printed_reports import reshaped
from dagster_project.exports.layout.raw_table import RawTable
from dagster_project.exports.warnings.notes import Note


def read_table(path: Path, layout: Layout, wanted: Sequence[str] = ()) -> RawTable:
    """Read every sheet that has the layout's columns, or only the `wanted` ones."""
    gatherer = Gatherer(layout)
    sheets = _select(list(sheets_of(path, layout.score)), wanted, gatherer.table.notes)
    misses: dict[Top, str] = {}
    for top in filter(None, (Top.of(sheet, layout) for sheet in sheets)):
        if miss := _add(gatherer, top):
            misses[top] = miss
    if not gatherer.table.parts:  # beside a plain table, a report would only repeat it
        reports, misses = [reshaped(top, layout) for top in misses], {}
        for top, notes in reports:
            if miss := _add(gatherer, top):
                misses[top] = miss
            else:
                gatherer.table.notes.extend(notes)
    if not gatherer.table.parts:
        if not misses:
            raise ReadingError("it is empty, without even a header. Export it again, or remove it.")
        best = max(misses, key=lambda top: layout.score(top.header))
        raise MissingColumnError(f"{best.place}: {misses[best]}")
    for top, miss in misses.items():
        gatherer.table.titles.extend(tuple(filled(row)) for _, row in top.rows if len(filled(row)) <= 2)
        if layout.score(top.header) >= 2 or sum(len(filled(row)) >= 3 for _, row in top.rows) >= 3:
            gatherer.table.notes.append(passed_over(top.sheet.name, miss))
    return gatherer.finish()


def _add(gatherer: Gatherer, top: Top) -> str | None:
    """Gather a sheet, or say which columns it lacks."""
    try:
        positions = gatherer.layout.choose(top.header, top.sheet.name, [row for _, row in top.below])
    except MissingColumnError as error:
        return str(error)
    except ReadingError as error:
        raise ReadingError(f"{top.place}: {error}") from None
    gatherer.table.titles.extend(tuple(filled(row)) for _, row in top.above)
    gatherer.add(top.sheet, top.header, positions, top.below)
    return None


def passed_over(sheet: str, why: str) -> Note:
    return Note("sheet_passed_over", f"Sheet {quoted(sheet)} was not read. {why}")


def _select(sheets: list[Sheet], wanted: Sequence[str], notes: list[Note]) -> list[Sheet]:
    if wanted and len(sheets) > 1:
        chosen = [sheet for sheet in sheets if matches_any(sheet.name, wanted)]
        if not chosen:
            raise ReadingError(
                f"it has no sheet {listing(wanted)}. Add one of its sheets to the `sheet` setting: "
                f"{listing(sheet.name for sheet in sheets)}."
            )
        return chosen
    why = "It is hidden. If it should count, unhide it or name it in the `sheet` setting."
    notes.extend(passed_over(sheet.name, why) for sheet in sheets if sheet.hidden)
    return [sheet for sheet in sheets if not sheet.hidden]


def matches_any(name: str, patterns: Sequence[str]) -> bool:
    """Whether a name is among the patterns, in which `*` stands for anything."""
    expressions = (".*".join(map(re.escape, pattern.strip().split("*"))) for pattern in patterns)
    return any(re.fullmatch(expression, name.strip(), re.IGNORECASE) for expression in expressions)
