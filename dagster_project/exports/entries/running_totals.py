"""Weights that only ever climb, as a running total or a year to date does."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dagster_project.exports.cells import ReadingError
from dagster_project.exports.entries.figures import NEARLY_ALL, Codes, Figures, groups
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.raw_table import Mask
from solvers.values import Floats

_FEWEST_STEPS = 8
_MOST_FALLS = 0.15
"""A total starts again with a new year or month."""
_LEAST_GROWTH = 1.8
"""A bank that merely grows stays under this, from the first line of a run to its last."""


class _Series(NamedTuple):
    """The lines by group and date."""

    order: NDArray[np.intp]
    follows: Mask
    """In that order, the lines that are not the first of their group."""


def _groupings(figures: Figures) -> Iterator[Codes]:
    """The groups within which a total may run, the widest first."""
    county = figures.field("county")
    everything, category = figures.field(), figures.field("category")
    candidates = (everything, figures.field("facility"), county, figures.place, figures.agency, category)
    sizes = set()
    for codes in (*candidates, groups(figures.agency, category), figures.field("item")):
        if codes.max() not in sizes:
            sizes.add(codes.max())
            yield codes


def _series(group: Codes, *then: np.ndarray) -> _Series:
    order = np.lexsort((*then[::-1], group))
    return _Series(order, np.diff(group[order], prepend=-1) == 0)


def steps_of(figures: Figures, amounts: Floats) -> bool:
    """Whether the weights climb, from line to line, by the amounts of another column."""
    if (abs(figures.pounds) >= abs(amounts)).mean() < NEARLY_ALL or np.ptp(amounts) <= 2:
        return False
    for group in _groupings(figures):
        for order, follows in (_series(group), _series(group, figures.day, figures.pounds)):
            steps = np.diff(figures.pounds[order], prepend=0)[follows]
            fits = abs(steps - amounts[order][follows]) <= 1.01
            if fits.sum() >= 0.8 * len(fits) and len(set(steps[fits & (abs(steps) > 2)])) >= 4:
                return True
    return False


def climbing(figures: Figures, surely: bool = True) -> _Series | None:
    """The series in which the weights climb from date to date. `surely` rules out chance and mere growth."""
    for group in _groupings(figures):
        order, follows = series = _series(group, figures.day, abs(figures.pounds))
        pounds = abs(figures.pounds[order])
        steps = np.diff(pounds, prepend=0)
        later = follows & (np.diff(figures.day[order], prepend=0) > 0)
        falls = later & (steps < 0)
        if not later.any() or falls.sum() > (_MOST_FALLS if surely else 0.34) * later.sum():
            continue
        if (falls & (np.diff(figures.month[order], prepend=0) == 0)).any():
            continue
        starts = np.flatnonzero(~follows | falls)
        growth = np.median(pounds[np.append(starts[1:], len(pounds)) - 1] / pounds[starts])
        if not surely or ((later & (steps > 0)).sum() >= _FEWEST_STEPS and growth >= _LEAST_GROWTH):
            return series
    return None


def undo_running(figures: Figures, kind: Kind, must: bool = True) -> pd.DataFrame:
    """The lines, each with what it adds to its running total. If it `must`, raises where no total runs."""
    series = len(figures) and (climbing(figures) or climbing(figures, surely=False))
    if not series:
        if must and len(figures):
            raise ReadingError(
                'its weights do not climb from date to date, as weight_of = "running" under '
                f"[exports.{kind}] says. Export every line since the total began, or each line's own weight."
            )
        return figures.lines
    totals = figures.pounds[series.order]
    goes_on = series.follows & (np.diff(abs(totals), prepend=0) >= 0)
    pounds = figures.lines["pounds"].to_numpy().copy()
    pounds[np.flatnonzero(figures.usable)[series.order]] = np.where(
        goes_on, np.diff(totals, prepend=0), totals
    )
    return figures.lines.assign(pounds=pounds)
