"""The kinds in a ledger, whose lines each have a type, or at least a sign."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dagster_project.exports.cells import CellRow, key_of, listing, quoted, text_of
from dagster_project.exports.combined.by_layout import columns_named
from dagster_project.exports.combined.shares import Share
from dagster_project.exports.entries.figures import NEARLY_ALL
from dagster_project.exports.entries.markers import role_by_values
from dagster_project.exports.entries.unmoved import LEDGER_CODES
from dagster_project.exports.kinds import KINDS, Kind
from dagster_project.exports.layout.columns import Field, Layout
from dagster_project.exports.layout.known_headers import MARKERS, export_layout
from dagster_project.exports.layout.raw_table import Column, Mask
from dagster_project.exports.layout.sheets import read_table
from dagster_project.exports.layout.suggestions import sample_of
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.values.names import AnyNames
from dagster_project.exports.values.numbers import read_number
from dagster_project.exports.values.selections import ANY_NEGATIVE, picked
from dagster_project.exports.warnings.notes import Note

_TYPES: dict[Kind, str] = {
    "donations": r"(posted )?(item |purchase |goods )?receipts?|receiv(e|ed|ing)|rcv|rcpt|purchased?s?|"
    r"donat(ions?|ed)( .*)?|in|inbound|incoming|(purchase|vendor|donor) return",
    "shipments": r"sales?( shipment)?|ship(ments?|ped)?|shp|distribut(ions?|ed)|issued?|item fulfil+ment|"
    r"deliver(y|ed)|agency order|out|outbound|outgoing|(sales|agency|customer) return|credit memo",
    "transfers": r"((inventory|stock) )?transfers?( in| out| shipment| receipt)?|xfe?r|trf",
    "inventory": r"((physical|stock|inventory|opening) )?count|(physical )?inventory|stock|on hand|"
    r"(opening|beginning|closing|ending)( (balance|inventory|stock))?",
}
_OF_ENTRIES = f"{MARKERS['entry']}|{MARKERS['direction']}|{MARKERS['movement']}"
_OF_TYPES = f"{_OF_ENTRIES}|{MARKERS['type']}|kind|flow|action|activity|transaction|event|measure"
_MOST_TYPES = 40


def by_line(
    path: Path,
    header: list[str],
    below: Sequence[CellRow],
    layout: Layout,
    settings: ReadingSettings,
    guessing: bool,
) -> dict[Kind, Share]:
    """The kinds that a column's values name, as an item ledger's entry type does, or else the signs."""
    chosen = {key_of(named) for kind in KINDS for named in settings.exports.of(kind).only}
    labels = [
        title
        for title, cells in sample_of(header, below).items()
        if key_of(title) in chosen
        or re.fullmatch(_OF_TYPES, key_of(title))
        or (role_by_values(list(set(cells))) in ("entry", "type"))
        or (
            not guessing
            and cells
            and all(re.fullmatch("|".join(_TYPES.values()), text_of(c), re.I) for c in cells)
        )
    ]
    if guessing and not labels and not any(text_of(cell)[:1] in ("-", "(") for row in below for cell in row):
        return {}
    ledger = _Ledger(path, header, labels, layout, settings)
    typed = [ledger.by_type(label, guessing) for label in labels]
    return max(typed, key=len, default={}) or ledger.by_sign()


class _Ledger:
    """A file's weights, places and possible types."""

    def __init__(
        self, path: Path, header: list[str], labels: list[str], layout: Layout, settings: ReadingSettings
    ) -> None:
        own = [f for f in layout.fields if f.name in ("date", "facility", "county", "zip", "pounds")]
        fields = [replace(f, required=f.name == "pounds") for f in own]
        fields += [Field(f"type {label}", named=[label], required=False) for label in labels]
        self.table = read_table(path, Layout(fields, layout.section), settings.exports.shipments.sheet)
        self.header, self.columns, self.settings = header, self.table.parts[0].columns, settings
        weights = self.table.columns["pounds"]
        self.pounds = np.nan_to_num([read_number(cell).point for cell in weights.values])[weights.codes]
        self.pounds *= self.table.columns["date"].where(text_of) | ("date" not in self.columns)  # not totals
        self.placed = self.table.columns["county"].where(text_of)

    def by_sign(self) -> dict[Kind, Share]:
        """What has a place is negative and went out. What has none is positive and came in."""
        out, came = self.pounds[self.placed], self.pounds[~self.placed]
        if not (out.sum() < -0.8 * abs(out).sum() < 0 < NEARLY_ALL * abs(came).sum() < came.sum()):
            return {}
        place, negative = self.columns["county"], {self.columns["pounds"]: [ANY_NEGATIVE]}
        skip = self.settings.exports.donations.skip | negative
        message = (
            f"No column names the kinds, so the {came[came > 0].sum():,.0f} lb with no {quoted(place)} were "
            "all taken for receipts. Drop any stock or adjustments among them with `skip` under "
            "[exports.donations]. To confirm the rest, write negate = true under [exports.shipments]."
        )
        notes = [Note("kinds_by_sign", message)] * (not self.settings.exports.shipments.negate)
        return {
            "donations": Share({"only": {place: [""]}, "skip": skip, "negate": False}, notes),
            "shipments": Share({"only": {place: ["*"]} | negative, "negate": True}),
        }

    def by_type(self, label: str, guessing: bool) -> dict[Kind, Share]:
        """Each kind that a column's values name. One of them carries the warning about lines of no kind."""
        column = self.table.columns[f"type {label}"]
        if len(column.values) > _MOST_TYPES:
            return {}
        own = {kind: chosen for kind in KINDS if (chosen := self._values(label, column, kind)).any()}
        rows = {kind: chosen[column.codes] for kind, chosen in own.items()}
        if guessing and not self._are_apart(label, rows):
            return {}
        shares = {}
        for kind, chosen in own.items():
            only = {label: [text_of(column.values[code]) for code in np.flatnonzero(chosen)]}
            options = {"only": only, "negate": bool(self.pounds[rows[kind]].sum() < 0)}
            if kind != "transfers" or (options := self._of_transfers(options)):
                shares[kind] = Share(options)
        if shares and (left := self._left_over(label, column, [own[kind] for kind in shares])):
            (shares.get("shipments") or next(iter(shares.values()))).notes.append(left)
        stock = columns_named(self.header, self.settings).get("inventory", [self.columns["pounds"]])
        if shares and stock != [self.columns["pounds"]]:
            shares.setdefault(
                "inventory", Share({"pounds": stock, "negate": False}, [], [self.columns["pounds"]])
            )
        return shares

    def _values(self, label: str, column: Column, kind: Kind) -> Mask:
        """Which of a column's different values mean a kind: those that `only` lists, or else the usual."""
        for named, values in self.settings.exports.of(kind).only.items():
            if key_of(named) == key_of(label):
                return picked(column.values, values)
        codes = LEDGER_CODES.get(kind, "") if key_of(label) == "itemledgerentrytype" else ""
        texts = map(text_of, column.values)
        return np.array([bool(t and re.fullmatch(f"{_TYPES[kind]}|{codes}", t, re.I)) for t in texts])

    def _are_apart(self, label: str, rows: dict[Kind, Mask]) -> bool:
        """Among shipments, Donation and Purchase may only say where the food came from."""
        others = [rows[kind] for kind in ("donations", "inventory") if kind in rows]
        if "shipments" not in rows or not others:
            return False
        opposite = self.pounds[rows["shipments"]].sum() * self.pounds[others[0]].sum() < 0
        return bool(
            opposite or self.placed[others[0]].mean() < 0.5 or re.fullmatch(_OF_ENTRIES, key_of(label))
        )

    def _of_transfers(self, options: dict[str, object]) -> dict[str, object]:
        """The options for transfers, whether a line has both ends or one. None where they have neither."""
        if not export_layout("transfers", self.settings.exports.transfers, AnyNames()).lacking(
            self.header, ""
        ):
            return options
        if facility := self.columns.get("facility"):
            return options | {"origin": [facility], "destination": [facility], "negate": False}
        return {}

    def _left_over(self, label: str, column: Column, taken: list[Mask]) -> Note | None:
        skips = (self.settings.exports.of(kind).skip.items() for kind in KINDS)
        skipped = [
            v for skip in skips for named, values in skip if key_of(named) == key_of(label) for v in values
        ]
        totals = np.bincount(column.codes, abs(self.pounds), len(column.values))
        codes = np.flatnonzero((totals > 0) & ~np.logical_or.reduce([*taken, picked(column.values, skipped)]))
        if not len(codes):
            return None
        shown = "; ".join(f"{quoted(column.values[code])} {totals[code]:,.0f} lb" for code in codes)
        message = (
            f"Some lines were read as no kind, by their {quoted(label)}: {shown}. To confirm that, write "
            f"skip = {{ {quoted(label)} = [{listing(column.values[code] for code in codes)}] }} under "
            "[exports.shipments]. To count a value, list all of its kind's with `only`, under that kind."
        )
        return Note("lines_of_no_kind", message)
