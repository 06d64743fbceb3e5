"""Whether the food has turned toward the near counties or the far ones.

A change is known far better than the level, because each county's lasting gap cancels out.
"""

from dataclasses import dataclass

import numpy as np

from solvers.drift.falls import LEAST_USUAL_MONTHS, NEAR_NOTHING
from solvers.drift.noise import EXPECTED_NOISE_MONTHS, discounted, noise_of
from solvers.drift.thresholds import Rule
from solvers.values import Floats

SPANS = {2: 0.5, 3: 0.2, 4: 0.0, 5: 0.2, 6: 0.2}
"""How many months are tested together, and the further standard errors asked of so many."""
ONE_MONTH = 1.0
"""The same for a single month, which is tested only when something else has shown a change in it."""
ERRORS = 2.45
LEAST_TILT = 0.19
LEAST_COUNTIES, MANY_COUNTIES = 5, 20
LARGEST_DEPARTURE = 0.45
"""A county's counts up to this, as a logarithm, so that no one county makes a tilt."""
WANDER = 0.04
"""Slow swings of a county's part, which its steps from month to month do not show."""
SHARED_NOISE = 0.08
"""A month's tilt that comes from far counties' sharing routes and weather, beyond their own noise."""


@dataclass(frozen=True)
class Tilt:
    """The slope of log(part / usual part) over the counties' rank by distance, from 0 to 1."""

    size: float
    """Below 0 where the far counties lost."""
    errors: float
    """Its standard errors; fewer where the noise is little known, or the counties are not many."""
    months: int
    lasting: bool
    """The first and the last of the months show it, and it does not rest on one county."""

    @property
    def score(self) -> float:
        """Its standard errors, less the further ones asked of so many months."""
        return self.errors - SPANS.get(self.months, ONE_MONTH)

    def is_a_turn(self, rule: Rule, further: float = 0.0) -> bool:
        """Whether it lasts, is large, and passes its noise by `further` standard errors more than usual."""
        return (
            self.lasting
            and abs(self.size) >= rule.caution * LEAST_TILT
            and self.score > rule.caution * ERRORS + further
        )


def tilt(parts: Floats, need: Floats, span: int, miles: Floats, noise: Floats) -> Tilt | None:
    """The tilt of the last `span` rows against the others; None with too few months or counties.

    `parts` and `need` are month by county, and `noise` is the standard deviation of each county's logarithm.
    """
    if len(parts) - span < LEAST_USUAL_MONTHS:
        return None
    usual = np.median(parts[:-span], axis=0)
    served = (usual > 0) & (need.min(axis=0) > 0)
    if len(np.unique(miles[served])) < LEAST_COUNTIES or not parts.any(axis=1).all():
        return None
    noise = noise[served]
    logs = _departures(parts[:, served] / usual[served], need[:, served], span, noise)
    before, recent = logs[:-span], logs[-span:]
    rank = np.sign(miles[served, None] - miles[served]).sum(axis=1)
    rank = (rank - rank.min()) / np.ptp(rank)

    averaged = 1 / span + 1 / len(before)
    weights = 1 / (noise**2 * averaged + WANDER**2)
    means = recent.mean(axis=0)
    moves = np.clip(means, -LARGEST_DEPARTURE, LARGEST_DEPARTURE)
    line = np.polyval(np.polyfit(rank, moves, 1, w=np.sqrt(weights)), rank)
    # A county that lies far off the line has a story of its own.
    kept = np.abs(means - line) < np.maximum(3 / np.sqrt(weights), LARGEST_DEPARTURE)
    if len(np.unique(rank[kept])) < LEAST_COUNTIES - 1:
        return None
    rank, weights, moves, noise, before, recent = (
        each[..., kept] for each in (rank, weights, moves, noise, before, recent)
    )
    centered = rank - np.average(rank, weights=weights)
    slope = weights * centered / (weights @ centered**2)
    size = float(slope @ moves)

    # The error is the larger of two: the counties' scatter around the line, and the line's monthly swings.
    misses = np.minimum(weights * (moves - np.average(moves, weights=weights) - size * centered) ** 2, 9)
    scatter = (misses.sum() + EXPECTED_NOISE_MONTHS) / (len(misses) - 2 + EXPECTED_NOISE_MONTHS)
    monthly = recent @ slope
    steps = np.r_[np.diff(before @ slope), np.diff(monthly)]
    swings = noise_of(steps, np.hypot(np.linalg.norm(slope * noise), SHARED_NOISE), EXPECTED_NOISE_MONTHS)
    error = np.sqrt(max(scatter / (weights @ centered**2), swings**2 * averaged))

    others = np.arange(len(moves)) != np.argmax(np.sign(size) * slope * moves)
    without = np.polyfit(rank[others], moves[others], 1, w=np.sqrt(weights[others]))[0]
    least = min(monthly[0] * size / 0.35, monthly[-1] * size / 0.35, without * size / 0.6)
    errors = discounted(abs(size) / error, len(steps) + EXPECTED_NOISE_MONTHS)
    few = max(np.log(MANY_COUNTIES / len(moves)), 0) / 2
    return Tilt(size, float(errors - few), span, bool(least >= size**2))


def _departures(over_usual: Floats, need: Floats, span: int, noise: Floats) -> Floats:
    """Month by county, as logarithms: from the county's usual level, and from the month's middle county.

    A move that only follows a new estimate of need is none.
    """
    logs = np.log(over_usual + NEAR_NOTHING)
    redrawn = np.log(need / np.median(need[:-span], axis=0))
    logs -= np.clip(logs, np.minimum(redrawn, 0), np.maximum(redrawn, 0))
    logs -= np.median(logs, axis=1, keepdims=True)
    logs -= np.clip(logs[:-span], -2 * noise, 2 * noise).mean(axis=0)
    most = LARGEST_DEPARTURE + 1.5 * noise
    return np.clip(logs, -most, most)
