"""Whether recent months depart from a baseline by more than noise and supply explain."""

from collections.abc import Sequence

import numpy as np

from solvers.evidence import TIE, Evidence
from solvers.rule import Rule
from solvers.values import Floats, Ints


def behaviour(months: Sequence[Evidence]) -> Floats:
    """Month by measure: the three scaled criteria, and the share of supply shipped."""
    return np.array([[*month.observed, month.shipped_share] for month in months])


def _residuals(month: Evidence, rows: Ints | slice) -> Floats:
    """Weight by measure: what was done, less the optimum."""
    plans = month.policy_map
    return behaviour([month]) - np.column_stack([plans.criteria[rows], plans.shipped_share[rows]])


class Baseline:
    """The months that stand for an episode's usual behaviour."""

    def __init__(self, months: Sequence[Evidence], assumed_noise: Sequence[float], rule: Rule) -> None:
        self.months = months
        self.assumed_noise = np.array(assumed_noise)
        self.rule = rule

    def is_left_by(self, recent: Sequence[Evidence]) -> bool:
        """Behaviour moved in all these months, and no weight that fits the baseline would have moved so."""
        rule = self.rule
        moved = behaviour(recent) - np.median(behaviour(self.months), axis=0)
        if not _beyond(moved, rule.min_shift):
            return False
        rows = self._fitting_rows()
        usual = np.array([_residuals(month, rows) for month in self.months])
        chance = rule.noise_multiple * self.noise() * np.sqrt(1 / len(recent) + 1 / len(self.months))
        unexplained = np.array([_residuals(month, rows) for month in recent]) - np.median(usual, axis=0)
        return bool(
            _beyond(moved, np.maximum(chance, rule.min_shift))
            and _beyond(unexplained, np.maximum(chance, rule.min_unexplained)).all()
        )

    def is_nearer(self, month: Evidence, than: "Baseline") -> bool:
        """The month belongs with this baseline, and more so than with the other."""
        return not self.is_left_by([month]) and self._gap(month) < than._gap(month) - TIE

    def _gap(self, month: Evidence) -> float:
        return float(np.abs(behaviour([month]) - np.median(behaviour(self.months), axis=0)).max())

    def noise(self) -> Floats:
        """Each measure's monthly standard deviation, from steps between months so that a slide adds little."""
        steps = np.diff(behaviour(self.months), axis=0)
        weight = self.rule.assumed_noise_months
        squares = (steps**2).sum(axis=0) / 2
        return np.sqrt((weight * self.assumed_noise**2 + squares) / (weight + len(steps)))

    def _fitting_rows(self) -> Ints:
        gaps = np.mean([np.abs(_residuals(m, slice(None))).max(axis=1) for m in self.months], axis=0)
        return np.flatnonzero(gaps <= gaps.min() + self.rule.baseline_fit + TIE)


def _beyond(departures: Floats, limit: Floats | float) -> np.ndarray:
    """In some measure (the last axis), the mean over months (the first) passes the limit, and no month lags far."""
    mean = departures.mean(axis=0)
    together = (departures * np.sign(mean)).min(axis=0) >= np.abs(mean) / 2 - TIE
    return (together & (np.abs(mean) > limit + TIE)).any(axis=-1)
