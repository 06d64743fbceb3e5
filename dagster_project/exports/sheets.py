"""Choose a file's sheets, and find the header in each."""

import re
from collections.abc import Sequence
from itertools import islice
from operator import itemgetter
from pathlib import Path

from dagster_project.exports.cells import ReadingError, Sheet, listing, quoted, text_of
from dagster_project.exports.formats import sheets_of
from dagster_project.exports.gather import Gatherer
from dagster_project.exports.layout import Layout, MissingColumnError
from dagster_project.exports.notes import Note
from dagster_project.exports.table import Table, place
from dagster_project.exports.text import HEADER_SEARCH_ROWS


def read_table(path: Path, layout: Layout, wanted: Sequence[str] = ()) -> Table:
    """Read every sheet that has the layout's columns, or only the `wanted` ones."""
    gatherer = Gatherer(layout)
    misses: list[tuple[float, str]] = []
    for sheet in _select(list(sheets_of(path, layout.score)), wanted, gatherer.table.notes):
        top = list(islice(sheet.rows, HEADER_SEARCH_ROWS))
        if not any(text_of(cell) for _, row in top for cell in row):
            continue
        merits = [(layout.score(row), sum(cell != "" for cell in row)) for _, row in top]
        scores = [score for score, _ in merits]
        index = scores.index(max(scores)) if max(scores) >= 1 else merits.index(max(merits))
        line, header = top[index]
        try:
            positions = layout.choose(header, sheet.name)
        except MissingColumnError as error:
            misses.append((scores[index], f"{place(sheet.name, line)}: {error}"))
            if scores[index] >= 2 or sum(filled >= 3 for _, filled in merits) >= 3:
                gatherer.table.notes.append(passed_over(sheet.name, str(error)))
        except ReadingError as error:
            raise ReadingError(f"{place(sheet.name, line)}: {error}") from None
        else:
            gatherer.add(sheet, header, positions, top[index + 1 :])
    if gatherer.table.parts:
        return gatherer.finish()
    if not misses:
        raise ReadingError("it is empty, without even a header. Export it again, or remove it.")
    raise MissingColumnError(max(misses, key=itemgetter(0))[1])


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
