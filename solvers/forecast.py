"""A coming month's pounds from earlier months, by simple exponential smoothing with a calendar adjustment."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import product

import numpy as np
from scipy.special import stdtrit

from solvers.values import Floats

SMOOTHINGS = (0.3, 0.1)
"""Each month may count this much less than the one after it. The lower value suits erratic food."""
COVERAGE = 0.8
"""The share of months that should fall between the low and the high forecast."""
USUAL_MISS, USUAL_MISS_MONTHS = 0.10, 3
"""A short history's misses are pooled with this many of this size, which is about that of real banks."""
SCORED_MONTHS = 24
CALENDARS = ("month", "day", "weekday")
"""What pounds may be steady by."""
MONTHS_TO_CHOOSE_CALENDAR, MONTHS_TO_CHOOSE_SMOOTHING = 4, 12
"""From this many months on, the one that would have missed least is used; until then, the first."""


@dataclass(frozen=True, eq=False)
class Forecast:
    parts: Floats
    """The pounds of each facility or county. None is below 0."""
    spread: float
    """How far the low and the high forecast lie from the total, as a share of it."""
    calendar: str

    @property
    def total(self) -> float:
        return float(self.parts.sum())

    @property
    def low(self) -> Floats:
        return self.parts * max(1 - self.spread, 0)

    @property
    def high(self) -> Floats:
        return self.parts * (1 + self.spread)


def forecast(months: Sequence[date], pounds: Floats, month: date, split: Floats | None = None) -> Forecast:
    """`pounds` has a row for each of `months`, and NaN where a facility or county did not exist.

    The total is forecast first and then split, since it is steadier than its parts, and since opening or
    closing a branch moves food without changing how much there is. It is split among the columns of
    `pounds`, or those of `split` if only some of them go on.
    """
    totals = np.nansum(pounds, axis=1)
    tried = []
    for calendar, smoothing in product(
        CALENDARS if len(months) >= MONTHS_TO_CHOOSE_CALENDAR else CALENDARS[:1],
        SMOOTHINGS if len(months) >= MONTHS_TO_CHOOSE_SMOOTHING else SMOOTHINGS[:1],
    ):
        lengths = _lengths([*months, month], calendar)
        expected = _smoothed(totals / lengths[:-1], smoothing) * lengths[1:]
        misses = (totals[1:] - expected[:-1])[-SCORED_MONTHS:]
        tried.append((float(misses @ misses), len(misses), max(float(expected[-1]), 0.0), calendar))
    squares, count, total, calendar = min(tried, key=lambda trial: trial[0])
    pooled = count + USUAL_MISS_MONTHS
    deviation = np.sqrt((squares / (total or 1) ** 2 + USUAL_MISS_MONTHS * USUAL_MISS**2) / pooled)
    spread = float(stdtrit(pooled, (1 + COVERAGE) / 2) * deviation)
    return Forecast(total * _shares(pounds if split is None else split), spread, calendar)


def _lengths(months: Sequence[date], calendar: str) -> Floats:
    firsts = np.array(months, dtype="datetime64[M]")
    starts, ends = firsts.astype("datetime64[D]"), (firsts + 1).astype("datetime64[D]")
    if calendar == "month":
        return np.ones(len(months))
    counted = "1111100" if calendar == "weekday" else "1111111"
    return np.busday_count(starts, ends, weekmask=counted).astype(np.float64)


def _smoothed(values: Floats, smoothing: float = SMOOTHINGS[0]) -> Floats:
    """For each month, the weighted mean of the values up to it. NaNs have no weight, and alone give 0."""
    age = np.subtract.outer(np.arange(len(values)), np.arange(len(values)))
    weights = np.tril((1 - smoothing) ** np.abs(age))
    sums, counts = weights @ np.nan_to_num(values), weights @ ~np.isnan(values)
    return np.divide(sums, counts, out=np.zeros_like(sums), where=counts > 0)


def _shares(pounds: Floats) -> Floats:
    recent = np.maximum(_smoothed(pounds)[-1], 0)
    return recent / recent.sum() if recent.any() else np.full(len(recent), 1 / len(recent))
