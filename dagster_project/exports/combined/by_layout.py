"""The kinds in a file that has a sheet or a column for each."""

import re
from collections.abc import Sequence

import numpy as np

from dagster_project.exports.cells import CellRow, key_of, listing, text_of
from dagster_project.exports.combined.shares import OPENING, Share
from dagster_project.exports.kinds import KINDS, Kind
from dagster_project.exports.layout.columns import Layout
from dagster_project.exports.layout.known_headers import KIND_WORDS, WEIGHT_WORD
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.values.numbers import read_number
from dagster_project.exports.warnings.notes import Note

_UNIT = "(sumof)?(total)?(gross|net)?(lbs?|pounds?|weight|wt|kgs?)?(of)?(food)?"
_PERIOD_END = f"{OPENING}|ending|end|closing|eom|monthend"
_COLUMNS: dict[Kind, str] = {
    "donations": "in|inbound|incoming|inflow|received|receipts|donated|donations",
    "shipments": "out|outbound|outgoing|outflow|shipped|shipments|distributed|distributions?|issued|issues",
    "inventory": f"({_PERIOD_END}|running)?(inventory|stock|balance|onhand)+",
}


def by_sheet(sheets: list[str]) -> dict[Kind, Share]:
    """The kinds that the names of a workbook's sheets tell."""
    named = {sheet: [k for k in KINDS if re.search(KIND_WORDS[k], sheet, re.I)] for sheet in sheets}
    own = {kind: [sheet for sheet in sheets if named[sheet] == [kind]] for kind in KINDS}
    others = [sheet for sheet in sheets if len(named[sheet]) != 1]
    why = f"The sheets {listing(others)} were not read, since their names do not say what they hold."
    notes = [Note("sheet_passed_over", why)] * bool(others)
    return {kind: Share({"sheet": own[kind]}, notes * (kind == "shipments")) for kind in KINDS if own[kind]}


def columns_named(header: CellRow, settings: ReadingSettings) -> dict[Kind, list[str]]:
    """For each kind, the headers such as LBS_In and LBS_Out that name it. The settings' comes alone."""
    keys, chosen = {key_of(cell): text_of(cell) for cell in header if isinstance(cell, str)}, {}
    has_items = any(re.match("item|product|sku", key) for key in keys)
    for kind, words in _COLUMNS.items():
        named = [keys[key] for key in map(key_of, settings.exports.of(kind).pounds) if key in keys]
        found = [key for key in keys if re.fullmatch(f"{_UNIT}({words})(in)?{_UNIT}", key)]
        if kind == "inventory":
            # An item's running balance leaves out the items that did not move.
            found = [key for key in found if not has_items or re.search(_PERIOD_END, key)]
            found = sorted(found, key=lambda key: bool(re.search(OPENING, key)))[:1]
        if candidates := named[:1] or [keys[key] for key in found]:
            chosen[kind] = candidates
    return chosen


def by_column(
    header: list[str], below: Sequence[CellRow], layout: Layout, settings: ReadingSettings, guessing: bool
) -> dict[Kind, Share]:
    """The kinds that have a column each, if two or more do."""
    named = columns_named(header, settings)
    first = {kind: headers[0] for kind, headers in named.items()}
    if len(set(first.values())) < max(len(first), 2):
        return {}
    weight = next(field for field in layout.fields if field.name == "pounds")
    unnamed = [first[kind] for kind in first if not settings.exports.of(kind).pounds]
    weights = weight.recognised([key_of(title) for title in header if title not in unnamed])
    if weights and not all(re.search(WEIGHT_WORD, title, re.IGNORECASE) for title in unnamed):
        return {}  # beside a line's weight, In and Out are quantities
    if guessing and not _are_two_flows(header, below, first):
        return {}
    flows = [first[kind] for kind in first if kind != "inventory"]
    return {
        kind: Share(
            {"pounds": headers[:1], "negate": bool(np.nansum(_numbers(header, below, headers[0])) < 0)},
            [_passed_over(kind, headers)] * (len(headers) > 1),
            flows * (kind == "inventory"),
        )
        for kind, headers in named.items()
    }


def _numbers(header: list[str], below: Sequence[CellRow], title: str) -> np.ndarray:
    at = header.index(title)
    return np.array([read_number(row[at] if at < len(row) else "").point for row in below])


def _are_two_flows(header: list[str], below: Sequence[CellRow], first: dict[Kind, str]) -> bool:
    """Whether two columns hold receipts and shipments, and not the two ends of one delivery."""
    if not {"donations", "shipments"} <= first.keys():
        return False
    came, went = (_numbers(header, below, first[kind]) for kind in ("donations", "shipments"))
    return bool(np.nansum(abs(came)) and np.isclose(came, went, rtol=0.01)[abs(came) > 0].mean() < 0.5)


def _passed_over(kind: Kind, headers: list[str]) -> Note:
    message = (
        f"The {kind} were read from {listing(headers[:1])}, and not from {listing(headers[1:])}. To confirm "
        f"or change that, write pounds = {listing(headers[:1])} under [exports.{kind}]."
    )
    return Note("other_weight", message)
