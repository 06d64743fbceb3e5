"""What a run would make of one export."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from dagster_project.exports.cells import CellRow, ReadingError, Sheet, key_of, text_of
from dagster_project.exports.formats.delimited import HEADER_SEARCH_ROWS
from dagster_project.exports.formats.file_type import sheets_of
from dagster_project.exports.kinds import COMBINED, KINDS, Kind
from dagster_project.exports.layout.columns import Layout
from dagster_project.exports.layout.header_row import Top
from dagster_project.exports.layout.known_headers import KIND_WORDS, export_layout
from dagster_project.exports.layout.printed_reports import reshaped
from dagster_project.exports.layout.raw_table import place
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.reader import explained
from dagster_project.exports.values.names import NO_COUNTY, NO_PLACE, AnyNames, Names

_LINES_SHOWN = 8


def kind_by_folder(path: Path) -> Kind | None:
    """The kind of the inbox folder that a file lies in, at any depth."""
    folders = [parent.name.casefold() for parent in path.absolute().parents]
    inside = [name for name, above in pairwise(folders) if above == "inbox"]
    return next((kind for name in [*inside, folders[0]] for kind in KINDS if kind == name), None)


def lies_in_combined(path: Path) -> bool:
    """Whether a file lies, at any depth, in the inbox's folder for files with several kinds."""
    return (COMBINED, "inbox") in pairwise(parent.name.casefold() for parent in path.absolute().parents)


def every_layout(settings: ReadingSettings, names: Names) -> dict[Kind, Layout]:
    """The layout of each kind under these settings."""
    return {kind: export_layout(kind, settings.exports.of(kind), names) for kind in KINDS}


def kind_by_headers(path: Path, settings: ReadingSettings) -> Kind:
    """The kind that a file's header and name suggest."""
    layouts = every_layout(settings, AnyNames())

    def score(row: CellRow) -> float:
        return max(layout.score(row) for layout in layouts.values())

    with explained(path.name):
        sheets = sheets_of(path, score)
        rows = [row for sheet in sheets for _, row in islice(sheet.rows, HEADER_SEARCH_ROWS)]
    header = max(rows, key=score, default=[])
    kind, words = kind_of(header, path.name, layouts), " ".join([path.name, *map(text_of, header)])
    unsaid = kind in ("donations", "inventory") and not re.search(KIND_WORDS[kind], words, re.IGNORECASE)
    return "shipments" if unsaid and is_report_by_place(rows, layouts["shipments"]) else kind


def is_report_by_place(rows: Sequence[CellRow], shipments: Layout) -> bool:
    """Whether some first rows are those of a pivot table or printed report that can be read as shipments."""
    top = Top.of(Sheet("", enumerate(rows, 1)), shipments)
    with suppress(ReadingError):
        return top is not None and not shipments.lacking(reshaped(top, shipments)[0].header, "")
    return False


def kind_of(header: CellRow, name: str, layouts: dict[Kind, Layout]) -> Kind:
    """The kind that a header fits best. Donations and stock have the same columns, so there words decide."""
    keys = [key_of(cell) for cell in header]
    words = " ".join([name, *map(text_of, header)])

    def merit(kind: Kind) -> tuple[bool, int, bool, bool, float]:
        required = [field for field in layouts[kind].fields if field.required]
        found = {field.name for field in required if field.as_named(keys) or field.recognised(keys)}
        telling = {"transfers": {"origin", "destination"}, "shipments": {"county"}}.get(kind, set())
        named = bool(re.search(KIND_WORDS[kind], words, re.IGNORECASE))
        placed = kind == "shipments" and "county" not in layouts[kind].lacking(header, "")  # by ZIP code too
        if kind == "shipments" and not named and re.search(KIND_WORDS["donations"], words, re.IGNORECASE):
            found, placed = found - telling, False  # the donor's place
        fits = telling <= found or named or placed
        return fits, len(telling & found), named, placed, len(found) / len(required)

    return max(KINDS, key=merit)


def month_rows(lines: pd.DataFrame, tolerance: float, start_month: date | None) -> list[dict[str, Any]]:
    """Each month's lines and pounds, and whether its rejected lines alone are past the tolerance.

    As in a run, a line without a date takes the month of the line before it.
    """
    rows = []
    for month, group in lines.groupby(lines["date"].ffill().bfill().dt.to_period("M")):
        good, rejected = group[group["reason"].isna()], group[group["reason"].notna()]
        no_place = group[(group["reason"] == NO_COUNTY) | (group["destination"] == NO_PLACE)]
        over = len(rejected) > tolerance * len(group) or (
            rejected["pounds"].abs().sum() > tolerance * group["pounds"].abs().sum()
        )
        if start_month and month.start_time.date() < start_month:
            verdict = "before start_month"
        else:
            verdict = "blocks" if over else "warns" if len(rejected) else "ok"
        rows.append(
            {
                "month": str(month),
                "first_day": group["date"].min().date(),
                "last_day": group["date"].max().date(),
                "lines": len(good),
                "pounds": _total(good["pounds"]),
                "rejected_lines": len(rejected),
                "rejected_pounds": _total(rejected["pounds"]),
                "verdict": verdict,
                "direct_pounds": _total(good["pounds"][good["direct"]]) if "direct" in good else 0.0,
                "no_place_lines": len(no_place),
                "no_place_pounds": _total(no_place["pounds"]),
            }
        )
    return rows


def _total(pounds: pd.Series) -> float:
    """To the decimals that the history keeps, so that no error of rounding shows."""
    return round(float(pounds.sum()), 6)


def rejections(lines: pd.DataFrame) -> list[dict[str, Any]]:
    """The rejected lines by reason, the commonest first."""
    rejected = lines[lines["reason"].notna()]
    counts = rejected.groupby("reason", sort=False)["pounds"].agg(["size", "sum"]).round(6)
    where = defaultdict(list)
    first = rejected.groupby("reason").head(_LINES_SHOWN)
    for reason, sheet, line in zip(first["reason"], first["source_sheet"], first["source_line"], strict=True):
        where[reason].append(place(sheet, line))
    return [
        {"reason": reason, "lines": int(size), "pounds": float(pounds), "where": where[reason]}
        for reason, size, pounds in counts.sort_values("size", ascending=False, kind="stable").itertuples()
    ]


def pounds_by(lines: pd.DataFrame, column: str) -> dict[str, float]:
    """The pounds of the good lines for each value of a column."""
    good = lines[lines["reason"].isna() & (lines[column] != "")]
    return good.groupby(column)["pounds"].sum().round(6).to_dict()
