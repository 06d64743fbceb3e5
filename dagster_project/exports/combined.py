"""Files that hold several kinds: by a sheet for each, by a column for each, or by a type on every line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dagster_project.exports.cells import ReadingError, key_of, listing, quoted, text_of
from dagster_project.exports.entries.unmoved import LEDGER_CODES
from dagster_project.exports.formats.delimited import HEADER_SEARCH_ROWS
from dagster_project.exports.formats.file_type import sheets_of
from dagster_project.exports.kinds import KINDS, Kind
from dagster_project.exports.layout.columns import Field, Layout
from dagster_project.exports.layout.known_headers import KIND_WORDS, MARKERS, export_layout
from dagster_project.exports.layout.raw_table import Column, RawTable
from dagster_project.exports.layout.sheets import read_table
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.values.dates import is_bare_month
from dagster_project.exports.values.names import AnyNames
from dagster_project.exports.values.numbers import read_number
from dagster_project.exports.warnings.notes import Note
from solvers.values import Floats

EXPECTED = ("wrong_folder", "other_weight", "dated_by_entry")
"""The warnings that say only that a file holds other kinds too."""

_UNIT = "(sumof)?(total)?(gross|net)?(lbs?|pounds?|weight|wt|kgs?)?(offood)?"
_OPENING = "opening|beginning|begin|starting|start|bom"
_COLUMNS: dict[Kind, str] = {
    "donations": "in|inbound|incoming|inflow|received|receipts|donated|donations",
    "shipments": "out|outbound|outgoing|outflow|shipped|shipments|distributed|distributions?|issued|issues",
    "inventory": f"({_OPENING}|ending|end|closing|eom|monthend|running)?(inventory|stock|balance|onhand)+",
}
_TYPES: dict[Kind, str] = {
    "donations": r"(posted )?(item |purchase |goods )?receipts?|receiv(e|ed|ing)|rcv|rcpt|purchased?s?|"
    r"donat(ions?|ed)( .*)?|in|inbound|incoming|(purchase|vendor|donor) return",
    "shipments": r"sales?( shipment)?|ship(ments?|ped)?|shp|distribut(ions?|ed)|issued?|item fulfil+ment|"
    r"deliver(y|ed)|agency order|out|outbound|outgoing|(sales|agency|customer) return|credit memo",
    "transfers": r"((inventory|stock) )?transfers?( in| out| shipment| receipt)?|xfe?r|trf",
    "inventory": r"((physical|stock|inventory) )?count|(physical )?inventory|stock|on hand|"
    r"((opening|beginning|closing|ending) )(balance|inventory|stock)",
}
_MOST_TYPES = 40


@dataclass(frozen=True)
class Share:
    """How to read one kind from such a file."""

    options: dict[str, Any]
    """The options that pick its lines, in place of those in the settings."""
    notes: list[Note] = field(default_factory=list)
    by_column: bool = False

    def of(self, table: RawTable, lines: pd.DataFrame, kind: Kind) -> pd.DataFrame:
        """The kind's own among the lines that those options give."""
        if not self.by_column:
            return lines
        blank = table.columns["pounds"].where(lambda cell: not text_of(cell))[lines.index]
        lines = lines[~blank & ((lines["pounds"] != 0) | (kind == "inventory"))]
        return _counts(table, lines) if kind == "inventory" else lines


def _counts(table: RawTable, lines: pd.DataFrame) -> pd.DataFrame:
    """A column of stock gives a facility's whole stock on each line, so a day's last line is its count."""
    days = lines["date"].dropna()
    backward = len(days) > 1 and days.iloc[0] > days.iloc[-1]
    lines = lines[~lines.duplicated(["date", "facility", "reason"], keep="first" if backward else "last")]
    if re.search(_OPENING, key_of(table.parts[0].columns["pounds"])):
        return lines
    monthly = table.columns["date"].where(is_bare_month)[lines.index] | (days.dt.day == 1).all()
    return lines.assign(date=lines["date"].mask(monthly, lines["date"] + pd.offsets.MonthEnd(0)))


def kinds_held(path: Path, settings: ReadingSettings) -> list[Kind]:
    """The kinds in a file that has shipments and receipts or stock. Nothing for any other file."""
    try:
        kinds = list(shares_of(path, settings, guessing=True))
    except Exception:  # reading it as one kind will say what is wrong
        return []
    return kinds if "shipments" in kinds and {"donations", "inventory"}.intersection(kinds) else []


def shares_of(path: Path, settings: ReadingSettings, guessing: bool = False) -> dict[Kind, Share]:
    """How to read each kind that a file holds. When `guessing`, the file may well hold only one."""
    layout = export_layout("shipments", settings.exports.shipments, AnyNames())
    tops = {
        sheet.name: [row for _, row in islice(sheet.rows, HEADER_SEARCH_ROWS)]
        for sheet in sheets_of(path, layout.score)
        if not sheet.hidden
    }
    if len(shares := _by_sheet(list(tops))) > 1:
        return shares
    rows = [[text for text in map(text_of, row) if text] for top in tops.values() for row in top]
    header = max(rows, key=lambda row: int(layout.score(row)) + len(_by_column(row, settings)), default=[])
    if len(shares := _by_column(header, settings)) > 1:
        return shares
    if shares := _by_type(path, layout, header, settings, guessing):
        return shares
    raise ReadingError(
        "nothing in it tells receipts from shipments. If it holds one kind, move it to that kind's folder. "
        "Else pick each kind's lines under [exports.donations] and [exports.shipments], with pounds = \"its "
        'header" or only = { "its header" = ["their value"] }.'
    )


def _by_sheet(sheets: list[str]) -> dict[Kind, Share]:
    named = {sheet: [k for k in KINDS if re.search(KIND_WORDS[k], sheet, re.I)] for sheet in sheets}
    own = {kind: [sheet for sheet in sheets if named[sheet] == [kind]] for kind in KINDS}
    others = [sheet for sheet in sheets if len(named[sheet]) != 1]
    why = f"The sheets {listing(others)} were not read, since their names do not say what they hold."
    notes = [Note("sheet_passed_over", why)] * bool(others)
    return {kind: Share({"sheet": own[kind]}, notes * (kind == "shipments")) for kind in KINDS if own[kind]}


def _by_column(header: list[str], settings: ReadingSettings) -> dict[Kind, Share]:
    """Columns such as LBS_In and LBS_Out. Those that the settings name come first."""
    keys, chosen = {key_of(text): text for text in header}, dict[Kind, str]()
    for kind, words in _COLUMNS.items():
        named = [keys[key] for key in map(key_of, settings.exports.of(kind).pounds) if key in keys]
        found = [text for key, text in keys.items() if re.fullmatch(f"{_UNIT}({words})(in)?{_UNIT}", key)]
        found.sort(key=lambda text: bool(re.search(_OPENING, key_of(text))))
        # Beside items, a balance is one item's. Those that did not move would be missing from the stock.
        of_items = kind == "inventory" and any(re.match("item|product|sku", key) for key in keys)
        if candidates := named or (found if not of_items else []):
            chosen[kind] = candidates[0]
    if len(set(chosen.values())) < len(chosen):
        return {}
    return {kind: Share({"pounds": [text], "negate": False}, by_column=True) for kind, text in chosen.items()}


def _by_type(
    path: Path, layout: Layout, header: list[str], settings: ReadingSettings, guessing: bool
) -> dict[Kind, Share]:
    """A column whose values name the kinds, as an item ledger's entry type does."""
    labels = [text for text in header if not guessing or _may_hold_types(text)]
    if not labels:
        return {}
    own = [wanted for wanted in layout.fields if wanted.name in ("date", "pounds")]
    fields = [
        replace(own[0], required=False),
        own[1],
        *(Field(f"of {h}", named=[h], required=False) for h in labels),
    ]
    table = read_table(path, Layout(fields, layout.section), settings.exports.shipments.sheet)
    weights = table.columns["pounds"]
    pounds = np.nan_to_num([read_number(cell).point for cell in weights.values])[weights.codes]
    found = (dict(_typed(h, table.columns[f"of {h}"], pounds, header, settings)) for h in labels)
    return max(found, key=len)


def _may_hold_types(header: str) -> bool:
    """Not a column called Source or Item Type, in which Donation and Purchase say where shipped food came from."""
    roles = "|".join(MARKERS[role] for role in ("entry", "type", "movement", "direction"))
    return bool(re.fullmatch(f"{roles}|kind|flow|action|activity|transaction|event|measure", key_of(header)))


def _typed(
    header: str, column: Column, pounds: Floats, headers: list[str], settings: ReadingSettings
) -> Iterator[tuple[Kind, Share]]:
    """Each kind that a column's values name, with a warning about the lines of no kind."""
    if len(column.values) > _MOST_TYPES:
        return
    values = [text_of(cell) for cell in column.values]
    patterns = _TYPES | (LEDGER_CODES if key_of(header) == "itemledgerentrytype" and "1" in values else {})
    own: dict[Kind, list[str]] = {}
    for kind in KINDS:
        only = {key_of(named): wanted for named, wanted in settings.exports.of(kind).only.items()}
        if (wanted := only.get(key_of(header))) is not None:
            own[kind] = [value for value in values if key_of(value) in map(key_of, wanted)]
        else:
            own[kind] = [value for value in values if re.fullmatch(patterns[kind], value, re.IGNORECASE)]
    if export_layout("transfers", settings.exports.transfers, AnyNames()).lacking(headers, ""):
        own["transfers"] = []  # each needs both of its ends on one line
    totals = np.bincount(column.codes, abs(pounds), len(values))
    dropped = {
        key_of(v)
        for kind in KINDS
        for h, vs in settings.exports.of(kind).skip.items()
        for v in vs
        if key_of(h) == key_of(header)
    }
    taken = {value for picked in own.values() for value in picked}
    left = {
        v: lbs
        for v, lbs in zip(values, totals, strict=True)
        if lbs and v and v not in taken and key_of(v) not in dropped
    }
    notes = [_left_over(header, left)] if left else []
    for kind in (kind for kind in KINDS if own[kind]):
        weights = pounds[np.isin(column.codes, [values.index(value) for value in own[kind]])]
        options = {"only": {header: own[kind]}, "negate": bool(weights.sum() < 0)}
        yield kind, Share(options, notes if kind == "shipments" or not own["shipments"] else [])


def _left_over(header: str, left: dict[str, float]) -> Note:
    shown = "; ".join(f"{quoted(value)} {pounds:,.0f} lb" for value, pounds in left.items())
    message = (
        f"Some lines were read as no kind, by their {quoted(header)}: {shown}. To count a value, list all of "
        f'that kind\'s under its section, as in only = {{ {quoted(header)} = ["its values"] }}. To confirm the '
        f"rest, write skip = {{ {quoted(header)} = [{listing(left)}] }} under [exports.shipments]."
    )
    return Note("lines_of_no_kind", message)
