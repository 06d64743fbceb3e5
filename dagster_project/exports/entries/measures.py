"""Rows that give the same food in another measure, such as a row of meals under each row of pounds."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from dagster_project.exports.cells import key_of, quoted, text_of
from dagster_project.exports.entries.figures import NEARLY_ALL, Figures, comes_again, groups
from dagster_project.exports.entries.markers import Marker
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.raw_table import Mask, RawTable, some_lines
from dagster_project.exports.options import ExportOptions
from dagster_project.exports.warnings.notes import Note

_WEIGHT = r"(?!.*\b(per|goal|target|budget|prior|last|ytd|avg|average)\b)[^%/]*\b(pounds|lbs?|weight)\b[^%/]*"
_OTHER = (
    r".*(\b(meals?|mpin|dollars?|usd|value|cost|fees?|households?|hh|individuals|people|persons|clients|"
    r"visits|"
    r"families|orders|agencies|count|percent|share|goal|target|budget|ytd|prior|per|avg|average|kgs?|"
    r"kilograms|tons)\b|[%$]).*"
)
_PACKS = r".*\b(cases|units|pallets|qty|quantity)\b.*"
"""In a column of units, these are what the line was counted in, and its weight is still a weight."""
_MOST_MEASURES = 12
_FEWEST_PAIRS = 4


def names_measures(texts: Sequence[str]) -> bool:
    """Whether a column's different values are a few measures, of which one is a weight."""
    weights = [text for text in texts if re.fullmatch(_WEIGHT, text, re.IGNORECASE)]
    return 0 < len(weights) < len(texts) <= _MOST_MEASURES


def other_measures(table: RawTable, lines: pd.DataFrame, kind: Kind, options: ExportOptions) -> Mask:
    """The lines that a column calls another measure. Notes those, and any that only figures give away."""
    figures, everyone = Figures.of(table, lines), np.ones(len(lines), dtype=bool)
    for header, column in table.labels().items():
        if not 1 < len(column.values) <= _MOST_MEASURES or options.settles(header):
            continue
        label = Marker(header, column.within(lines.index.to_numpy()), everyone)
        weights = label.has(_WEIGHT)
        is_unit = re.search("unit|uom|item|product|desc|pack|size", key_of(header))
        others = label.has(_OTHER if is_unit else f"{_OTHER}|{_PACKS}") & ~weights
        if weights.any() and others.sum() >= NEARLY_ALL * max(
            weights.sum() / 2, (~weights & ~label.has("")).sum()
        ):
            message = (
                f"{others.sum():,} of the lines, the first at {table.place(lines.index[others][0])}, have "
                f"{label.values(others)} as their {quoted(header)}. Those are no weights, and were left out. "
                f"To confirm that, write {label.setting('skip', others)} under [exports.{kind}]. If they "
                "are, write count_anyway in place of skip."
            )
            table.notes.append(Note("measures_left_out", message))
            return others
        if (
            header in table.unread
            and _in_proportion(figures.first, label).any()
            and (scaled := _in_proportion(figures, label)).any()
        ):
            message = (
                f"{some_lines(table, lines[scaled])} have {label.values(scaled)} as their {quoted(header)}, "
                "and each is a fixed multiple of another line of its day and place. They were counted. If "
                f"they are the same food in another measure, write {label.setting('skip', scaled)} under "
                f"[exports.{kind}]. If not, write count_anyway in place of skip."
            )
            table.notes.append(Note("other_measure", message))
    return ~everyone


def _in_proportion(figures: Figures, label: Marker) -> Mask:
    """The lines of each label that is, wherever it stands, the same multiple of the first label's line."""
    found, codes = np.zeros(len(figures), dtype=bool), label.cells.codes[figures.usable]
    if not len(figures):
        return figures.of_all(found)
    named = [c for c, cell in enumerate(label.cells.values) if re.fullmatch(_WEIGHT, text_of(cell), re.I)]
    first = codes == (named[0] if named else codes[0])
    cell = groups(figures.day, figures.agency, figures.field("order", "item", "category"))
    if comes_again(groups(cell, codes)).mean() > 1 - NEARLY_ALL:
        return figures.of_all(found)
    base = np.bincount(cell, figures.pounds * first)[cell]
    for code in set(np.unique(codes[~first]).tolist()):
        own = codes == code
        if (paired := own & (base != 0)).sum() >= NEARLY_ALL * max(own.sum(), first.sum()):
            expected = np.median(figures.pounds[paired] / base[paired]) * base[paired]
            fits = abs(figures.pounds[paired] - expected) <= 1 + 0.001 * abs(expected)
            varied = len(set(base[paired])) >= _FEWEST_PAIRS and np.ptp(expected) > 20
            twins = (figures.pounds == base)[paired].all()  # which are repeats, if anything
            found |= own & bool(fits.mean() >= NEARLY_ALL and varied and not twins)
    return figures.of_all(found)
