"""How much a food bank varies from month to month. It is learnt across episodes, so false alerts die down."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvers.drift.evidence import Evidence, measures
from solvers.drift.thresholds import Rule
from solvers.values import Floats

LARGEST_STEP = 3.0
"""Standard deviations. A larger step in a measure is a change, and counts as noise only up to this."""
CRUMB = 0.001
"""Added to each county's part of the shipments, so that a part of 0 has a logarithm."""


@dataclass(frozen=True)
class Noise:
    """Variances, from the steps between months, so that a slide adds little."""

    steps: int
    measures: list[float]
    counties: dict[str, float]
    """Of the logarithm of each county's part of the shipments."""

    @classmethod
    def assumed(cls, rule: Rule) -> "Noise":
        return cls(0, [rule.assumed_noise**2] * 4, {})

    def deviations(self, rule: Rule) -> Floats:
        """Each measure's standard deviation."""
        return np.maximum(np.sqrt(self.measures), rule.least_noise)

    def after(self, before: Evidence, month: Evidence, rule: Rule) -> "Noise":
        """Learn from one more step."""
        step = np.abs(np.diff(measures([before, month]), axis=0))[0] / np.sqrt(2)
        seen = np.minimum(step, LARGEST_STEP * self.deviations(rule)) ** 2
        weight = min(self.steps + 1 + rule.assumed_noise_months, rule.noise_months)
        variances = self.measures + (seen - self.measures) / weight

        names, parts, _ = county_parts([before, month])
        squares = (np.diff(np.log(parts + CRUMB), axis=0)[0] ** 2 / 2).tolist()
        weight = min(self.steps + 1, rule.noise_months)
        counties = {
            name: self.counties.get(name, square) * (1 - 1 / weight) + square / weight
            for name, square in zip(names, squares, strict=True)
        }
        return Noise(self.steps + 1, variances.tolist(), counties)


def county_parts(months: Sequence[Evidence]) -> tuple[list[str], Floats, Floats]:
    """The counties in every month, and month by county, their parts of the shipments and of the need."""
    names = [county for county in months[-1].need if all(county in month.need for month in months)]
    need = np.array([[month.need[county] for county in names] for month in months])
    received = need * np.array([[month.service[county] for county in names] for month in months])
    return names, _shares(received), _shares(need)


def _shares(amounts: Floats) -> Floats:
    totals = amounts.sum(axis=1, keepdims=True)
    return np.divide(amounts, totals, out=np.zeros_like(amounts), where=totals > 0)
