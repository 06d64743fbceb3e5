"""Whether the latest months of a noisy series lie below its usual level. Arrays are month by series.

NaN stands for a month in which a series does not exist, as before a county joins.
"""

from dataclasses import dataclass

import numpy as np

from solvers.drift.noise import EXPECTED_NOISE_MONTHS, LEAST_NOISE, discounted, noise_of
from solvers.values import Floats

USUAL_MONTHS = 12
NOISE_MONTHS = 24
LEAST_USUAL_MONTHS = 3
NEAR_NOTHING = 0.03
"""Of the usual level. Added before taking logarithms, so that a month of 0 has one."""


def median(values: Floats) -> Floats:
    """Of each column's numbers; NaN where there are none. Many times quicker than numpy's nanmedian."""
    count, ordered = np.isfinite(values).sum(axis=0), np.sort(values, axis=0)
    columns = np.arange(values.shape[1])
    return (ordered[np.maximum(count - 1, 0) // 2, columns] + ordered[count // 2, columns]) / 2


def mean(values: Floats) -> Floats:
    """Of each column's numbers; 0 where there are none."""
    return np.nansum(values, axis=0) / np.maximum(np.isfinite(values).sum(axis=0), 1)


def usual_level(values: Floats, since: int) -> Floats:
    """The median of the year before the month at `since`. NaN where that is 0, or rests on too few months."""
    year = values[max(since - USUAL_MONTHS, 0) : since]
    if len(year) < LEAST_USUAL_MONTHS:
        return np.full(values.shape[1], np.nan)
    level = median(year)
    return np.where((np.isfinite(year).sum(axis=0) >= LEAST_USUAL_MONTHS) & (level > 0), level, np.nan)


@dataclass(frozen=True, eq=False)
class Departures:
    """Logarithms of each month over the usual level: those under test, and those before them."""

    before: Floats
    recent: Floats

    @classmethod
    def of(cls, values: Floats, since: int) -> "Departures":
        logs = np.log((values / usual_level(values, since) + NEAR_NOTHING) / (1 + NEAR_NOTHING))
        return cls(logs[max(since - NOISE_MONTHS, 0) : since], logs[since:])

    @property
    def steps(self) -> Floats:
        """From month to month. The one into the recent months is left out, so a fall adds no noise."""
        return np.abs(np.vstack([np.diff(self.before, axis=0), np.diff(self.recent, axis=0)]))

    @property
    def own_noise(self) -> Floats:
        return noise_of(self.steps)

    def measure(self, expected_noise: Floats) -> "Fall":
        """A few steps say little, so each series' noise is drawn toward what is expected of it."""
        degrees = np.isfinite(self.steps).sum(axis=0) + EXPECTED_NOISE_MONTHS
        noise = np.maximum(noise_of(self.steps, expected_noise, EXPECTED_NOISE_MONTHS), LEAST_NOISE)

        year = self.before[-USUAL_MONTHS:]
        level = mean(np.clip(year, -1.5 * noise, 1.5 * noise))
        months = level - self.recent
        # One missed delivery is no lasting fall: the worst month counts for little more than the next.
        size = np.minimum(months, np.sort(months, axis=0)[-2] + noise).mean(axis=0)
        error = noise * np.sqrt(1 / len(months) + 1 / np.maximum(np.isfinite(year).sum(axis=0), 1))
        return Fall(size, np.minimum(months[0], months[-1]), noise, error, degrees)


@dataclass(frozen=True, eq=False)
class Fall:
    """By series, in logarithms, and above 0 for a fall. NaN where a series cannot be tested."""

    size: Floats
    at_ends: Floats
    """The lesser of the falls in the first month and the last."""
    noise: Floats
    error: Floats
    degrees: Floats

    def score(self, ordinary: float) -> Floats:
        """Standard errors by which the fall passes an ordinary one; fewer where the noise is little known."""
        return discounted(np.maximum(self.size - ordinary, 0) / self.error, self.degrees)


def as_log(fall: float) -> float:
    """A fall by this share, as a distance between logarithms."""
    return float(-np.log1p(-fall))
