"""How much things vary from month to month. Every test of the monitor takes its noise from `noise_of`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvers.drift.evidence import Evidence, measures
from solvers.drift.thresholds import Rule
from solvers.values import Floats

STEP_TO_DEVIATION = np.sqrt(np.pi) / 2
"""A normal variable's standard deviation over the mean size of its steps."""
EXPECTED_NOISE_MONTHS = 6
"""How many of a county's own steps the noise expected of it counts for."""
NOISE_BY_SIZE = -0.25
"""A county's noise goes with this power of its size."""
LEAST_NOISE = 0.05
"""Of the logarithm of a county's part."""
LARGEST_STEP = 3.0
"""Standard deviations. A larger step in a measure is a change, and counts as noise only up to this."""
CRUMB = 0.001
"""Added to each county's part of the shipments, so that a part of 0 has a logarithm."""


def noise_of(steps: Floats, expected: Floats | float = 0.0, expected_steps: float = 0.0) -> Floats:
    """Each series' standard deviation, from its steps between months (the first axis; NaN for none).

    Steps are used so that a slide adds little. A few say little, so `expected` counts for so many more.
    """
    count = np.isfinite(steps).sum(axis=0)
    own = STEP_TO_DEVIATION * np.nansum(np.abs(steps), axis=0) / np.maximum(count, 1)
    return np.sqrt((count * own**2 + expected_steps * expected**2) / np.maximum(count + expected_steps, 1))


def discounted(errors: Floats, steps: Floats | int) -> Floats:
    """What so many standard errors are worth if the noise rests on so many steps, as in Student's t."""
    return np.sqrt(steps * np.log1p(errors**2 / steps))


def expected_by_size(steps: Floats, parts: Floats) -> Floats:
    """The noise that counties with these parts of the food show in this bank, given their logs' steps."""
    by_size = parts**NOISE_BY_SIZE
    scaled = noise_of(steps) / by_size
    known = scaled[np.isfinite(scaled)]
    return by_size * (np.median(known) if len(known) else np.nan)


@dataclass(frozen=True)
class BankNoise:
    """A food bank's variances. They are learnt across episodes, so that false alerts die down."""

    steps: int
    measures: list[float]
    counties: dict[str, float]
    """Of the logarithm of each county's part of the shipments."""
    stock: float = 0.0
    """Of the working stock, as a share of the supply."""

    @classmethod
    def of(cls, months: Sequence[Evidence], rule: Rule) -> "BankNoise":
        """What these months show, for the counties of the last."""
        assumed = rule.assumed_noise, rule.assumed_noise_months
        steps = np.diff(measures(months), axis=0)
        usual = np.median(np.abs(steps), axis=0) if len(steps) else 0
        most = LARGEST_STEP * np.maximum(np.sqrt(2) * rule.assumed_noise, 1.48 * usual)
        deviations = noise_of(np.clip(steps, -most, most), *assumed)

        names = list(months[-1].need)
        parts = np.array([[month.parts.get(name, np.nan) for name in names] for month in months]) + CRUMB
        moves = np.diff(np.log(parts), axis=0)
        counties = noise_of(
            moves, expected_by_size(moves, np.nanmedian(parts, axis=0)), EXPECTED_NOISE_MONTHS
        )

        supply = np.median([month.supply_lbs for month in months]) or 1.0
        stock = noise_of(np.diff([month.working_lbs / supply for month in months]))
        variances = dict(zip(names, (np.maximum(counties, LEAST_NOISE) ** 2).tolist(), strict=True))
        return cls(len(steps), (deviations**2).tolist(), variances, float(stock**2))

    def deviations(self, rule: Rule) -> Floats:
        """Each measure's standard deviation."""
        return np.maximum(np.sqrt(self.measures), rule.least_noise)

    def of_counties(self, names: Sequence[str]) -> Floats:
        """These counties' standard deviations. A new one is taken to be like the noisiest."""
        unknown = max(self.counties.values(), default=1.0)
        return np.sqrt([self.counties.get(name, unknown) for name in names])


def county_parts(months: Sequence[Evidence]) -> tuple[list[str], Floats, Floats]:
    """The counties in every month, and month by county, their parts of the shipments and of the need."""
    names = [county for county in months[-1].need if all(county in month.need for month in months)]
    parts = np.array([[month.parts[county] for county in names] for month in months])
    need = np.array([[month.need[county] for county in names] for month in months])
    return names, _shares(parts), _shares(need)


def _shares(amounts: Floats) -> Floats:
    totals = amounts.sum(axis=1, keepdims=True)
    return np.divide(amounts, totals, out=np.zeros_like(amounts), where=totals > 0)
