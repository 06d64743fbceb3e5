"""One movement listed as several documents: its order, its shipment and its invoice."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagster_project.exports.cells import key_of, quoted
from dagster_project.exports.entries.markers import Marker, markers, named
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.raw_table import Mask, RawTable, some_lines
from dagster_project.exports.warnings.notes import Note

MOVED = (
    r"(posted )?(item |sales |transfer |outbound |warehouse )?(fulfil+ment|shipment|delivery( note)?)|"
    r"(posted )?(item |purchase |transfer |warehouse )?receipt|item(ship|rcpt)|goods (issue|receipt)( po)?|"
    r"packing (slip|list)|d[ie]spatch|ship(ped)?|shp|distribution|issue"
)
BILLED = (
    r"(posted )?(sales |purchase |customer |vendor |a/?[rp] )?(invoice|bill)|custinvc|vendbill|cash ?sale|"
    r"sales receipt|billing( document)?"
)
_PLANNED = (
    r"(sales|purchase|transfer|blanket|standard) ?order|(sales|purch|trnfr)ord|[sp]o|"
    r"pick ?(list|ticket|slip)|requisition|reservation|allocation"
)
_MAYBE_PLANNED = r"(agency )?order|pick"
"""In some systems these are the movements themselves."""
_PREFIXES = ("if|shp|ship|dn|ir|rcpt", "inv|bill", "so|po")
_REPEATED = 0.75
_SUSPECT = 0.5


class _Stage(NamedTuple):
    rows: Mask
    values: str
    sure: bool


def repeated_documents(table: RawTable, lines: pd.DataFrame, kind: Kind) -> Mask:
    """The lines of orders and invoices whose pounds the shipments or receipts beside them repeat."""
    repeats = np.zeros(len(lines), dtype=bool)
    for column, found in _stages(table, lines):
        stages = [stage for stage in found if stage.rows.any()]
        for stage in stages[1:]:
            share = _share_in_common(lines[stage.rows], lines[stages[0].rows])
            said = (
                f"{some_lines(table, lines[stage.rows])} have {stage.values} as their {quoted(column.header)}"
            )
            skip = f"{column.setting('skip', stage.rows, stage.values)} under [exports.{kind}]"
            if share >= _REPEATED and not column.has(_MAYBE_PLANNED)[stage.rows].any():
                repeats |= stage.rows
                message = (
                    f"{said}. Their pounds repeat those of the lines with {stages[0].values}, so they were "
                    f"left out. To confirm that, write {skip}. If they are real, write count_anyway in place "
                    "of skip."
                )
                table.notes.append(Note("documents_left_out", message))
            elif stage.sure or share >= _SUSPECT:
                message = (
                    f"{said}, and were counted as well as those with {stages[0].values}. If both record the "
                    f"same food, write {skip}. If not, write count_anyway in place of skip."
                )
                table.notes.append(Note("several_documents", message))
        if len(stages) > 1:
            break
    return repeats


def _stages(table: RawTable, lines: pd.DataFrame) -> Iterator[tuple[Marker, list[_Stage]]]:
    """The lines of each kind of document, the best witness of a movement first."""
    # In Business Central's item ledger, an invoice has entries only if no shipment came before it.
    ledger = any(key_of(header) == "entrytype" for part in table.parts for header in part.header)
    for column in (*markers(table, lines, "type"), *markers(table, lines, "entry")):
        patterns = ((MOVED, True), (BILLED, not ledger), (_PLANNED, True), (_MAYBE_PLANNED, False))
        found = [(column.has(pattern), sure) for pattern, sure in patterns]
        if found[0][0].any() or found[1][0].any():
            yield column, [_Stage(rows, column.values(rows), sure) for rows, sure in found]
    if order := named(table, lines, "order"):
        prefix = re.compile(rf"({'|'.join(_PREFIXES)})(?=[-# ]?\d)", re.IGNORECASE).match
        starts = {start[0].upper() for cell in order.cells.values if (start := prefix(str(cell)))}
        kinds = [sorted(s for s in starts if re.fullmatch(pattern, s, re.I)) for pattern in _PREFIXES]
        if sum(map(bool, kinds)) > 1:
            yield order, [_by_prefix(order, own) for own in kinds if own]


def _by_prefix(order: Marker, starts: list[str]) -> _Stage:
    values = ", ".join(quoted(f"{start}*") for start in starts)
    return _Stage(order.has(rf"({'|'.join(starts)})[-# ]?\d.*"), values, False)


def _share_in_common(ones: pd.DataFrame, others: pd.DataFrame) -> float:
    """The part of the larger side's pounds that has a twin on the other side, by line or by document."""

    def share(sides: list[pd.DataFrame]) -> float:
        counts = [side.assign(pounds=side["pounds"].abs().round(1)).value_counts() for side in sides]
        both = pd.concat(counts, axis=1).fillna(0)
        pounds = both.index.get_level_values("pounds").to_numpy()
        larger = (pounds @ both.to_numpy()).max()
        return float(pounds @ both.min(axis=1).to_numpy() / larger) if larger else 0.0

    keys = ["facility", "destination"]
    by_line = [side[[*keys, "pounds"]].fillna({"pounds": 0}) for side in (ones, others)]
    by_document = [
        side.groupby([*keys, "order_id"], dropna=False)["pounds"].sum().reset_index()[[*keys, "pounds"]]
        for side in (ones, others)
    ]
    return max(share(by_line), share(by_document))
