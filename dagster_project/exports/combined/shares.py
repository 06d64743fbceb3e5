"""One kind's share of a file that holds several: the options that pick it, and what is then left to do."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from dagster_project.exports.cells import key_of, text_of
from dagster_project.exports.entries.figures import ROUNDING_POUNDS
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.known_headers import EXTRA
from dagster_project.exports.layout.raw_table import RawTable
from dagster_project.exports.values.dates import is_bare_month
from dagster_project.exports.values.numbers import read_number
from dagster_project.exports.warnings.notes import Note

EXPECTED = ("wrong_folder", "other_weight", "dated_by_entry")
"""The warnings that say only that a file holds other kinds too."""
OPENING = "opening|beginning|begin|starting|start|bom"
_ONE_SIDE = (
    "no facility: the file has just one side of this transfer. Export the line of the other side too, or "
    "drop this one with `skip`."
)


@dataclass(frozen=True)
class Share:
    """How to read one kind from such a file."""

    options: dict[str, Any]
    """The options that pick its lines, in place of those in the settings."""
    notes: list[Note] = field(default_factory=list)
    flows: list[str] = field(default_factory=list)
    """For a column of stock, the headers of the food that came and went."""

    def of(self, table: RawTable, lines: pd.DataFrame, kind: Kind) -> pd.DataFrame:
        """The kind's own among the lines that those options give."""
        if "destination" in self.options:
            return _paired(table, lines)
        if "pounds" not in self.options:
            return lines
        blank = table.columns["pounds"].where(lambda cell: not text_of(cell))[lines.index]
        if kind == "inventory":
            return _dated(table, self._counts(table, lines[~blank]))
        return lines[~blank & (lines["pounds"] != 0)]

    def _counts(self, table: RawTable, lines: pd.DataFrame) -> pd.DataFrame:
        """A day's lines add up, unless each has the whole stock: the same figure, or a running balance."""
        moved = np.zeros(len(lines))
        for column in (table.columns[EXTRA + header] for header in self.flows):
            moved += abs(np.nan_to_num([read_number(cell).point for cell in column.values]))[
                column.codes[lines.index]
            ]
        keys = ["date", "facility", "reason"]
        by_day = lines.groupby(keys, dropna=False)["pounds"]
        opens = bool(re.search(OPENING, key_of(table.parts[0].columns["pounds"])))
        for step, later in ((by_day.diff().abs(), "last"), (by_day.diff(-1).abs(), "first")):
            fits = (step == 0) | (abs(step - moved) < ROUNDING_POUNDS)
            if fits.sum() > 0.8 * step.count():
                return lines[~lines.duplicated(keys, keep="first" if opens and later == "last" else later)]
        return lines


def _dated(table: RawTable, counts: pd.DataFrame) -> pd.DataFrame:
    """A month's stock is that of its last day, unless the header calls it the opening one."""
    if re.search(OPENING, key_of(table.parts[0].columns["pounds"])):
        return counts
    days = counts["date"]
    monthly = table.columns["date"].where(is_bare_month)[counts.index] | (days.dropna().dt.day == 1).all()
    return counts.assign(date=days.mask(monthly, days + pd.offsets.MonthEnd(0)))


def _paired(table: RawTable, lines: pd.DataFrame) -> pd.DataFrame:
    """Transfers that a ledger books out at one facility and in at another, as one line each."""
    good = lines[lines["reason"].isna() & (lines["pounds"] != 0)]
    sides = good.assign(
        item=table.columns["item"].codes[good.index], out=good["pounds"] < 0, pounds=good["pounds"].abs()
    )
    keys = ["item", "pounds", "nth"]
    sides = sides.assign(nth=sides.sort_values("date", kind="stable").groupby([*keys[:2], "out"]).cumcount())
    arrivals = sides[~sides["out"]].set_index(keys)["facility"]
    sent = sides[sides["out"]]
    alone = sides.index[~sides.duplicated(keys, keep=False)]
    lines = lines.assign(pounds=lines["pounds"].abs())
    lines.loc[sent.index, "destination"] = (
        arrivals.reindex(pd.MultiIndex.from_frame(sent[keys])).fillna("").to_numpy()
    )
    lines.loc[alone, "reason"] = _ONE_SIDE
    return lines.drop(sides.index[~sides["out"]].difference(alone))
