"""Whether recent months depart from a baseline by more than noise and supply explain."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solvers.drift.evidence import TIE, Evidence, measures, units
from solvers.drift.noise import BankNoise, county_parts, noise_of
from solvers.drift.surge import redirected, surging
from solvers.drift.thresholds import Rule
from solvers.drift.tilt import Tilt, tilt
from solvers.values import Floats, Ints

LEAST_MONTHS = 3
"""Fewer months can match a weight, or fail to, by chance."""
SLOW_SWING = 0.27
"""The part of what a habit leaves over that can come and go with no change of habit."""


def residuals(months: Sequence[Evidence], rows: Ints) -> Floats:
    """Month by weight by measure: what was done, less the optimum."""
    return measures(months)[:, None] - np.array([_optima(month, rows) for month in months])


def _optima(month: Evidence, rows: Ints | slice) -> Floats:
    plans = month.policy_map
    return np.column_stack([plans.criteria[rows], plans.shipped_share[rows]]) / units(month)


def _gaps(month: Evidence, rule: Rule) -> Floats:
    """Each weight's largest gap, in any measure, between the month and its optimum.

    Chance can only leave a plan to ship everything short, so such a plan is forgiven a small shortfall.
    """
    plans = month.policy_map
    equity, effectiveness, efficiency, shipped = np.abs(_optima(month, slice(None)) - measures([month])).T
    forgiven = rule.leeway * (plans.shipped_share >= plans.most_shipped - TIE)
    return np.maximum(np.maximum(equity, efficiency), np.maximum(effectiveness, shipped) - forgiven)


class Baseline:
    """The months that stand for an episode's usual behaviour."""

    def __init__(
        self, months: Sequence[Evidence], noise: BankNoise, rule: Rule, by_plan: bool = True
    ) -> None:
        self.months = months
        self.noise = noise
        self.rule = rule
        self._by_plan = by_plan

    @cached_property
    def _mean_gaps(self) -> Floats:
        return np.mean([_gaps(month, self.rule) for month in self.months], axis=0)

    @cached_property
    def fitting(self) -> Ints:
        """The weights whose own optima come nearest to these months."""
        return np.flatnonzero(self._mean_gaps <= self._mean_gaps.min() + self.rule.baseline_fit + TIE)

    @property
    def follows_weights(self) -> bool:
        """The months keep close to some weight's optimum, as those of a manager with a habit do not."""
        return self._by_plan and bool(self._mean_gaps.min() < self.rule.close_fit - TIE)

    def is_left_by(self, recent: Sequence[Evidence]) -> bool:
        """Behaviour moved in all these months, and no weight that fits the baseline would have moved so."""
        rule, usual = self.rule, measures(self.months)
        moved = measures(recent) - np.median(usual, axis=0)
        may_be_a_lump = len(recent) == 1 and moved[0, -1] < 0
        if not _beyond(moved, np.maximum(rule.least_shift, self._lumps() * may_be_a_lump)):
            return False
        errors = rule.errors * np.sqrt(1 / len(recent) + 1 / len(self.months))
        misses = residuals(self.months, self.fitting)
        unexplained = residuals(recent, self.fitting) - np.median(misses, axis=0)
        noise = self._noise_of(misses)
        if self.follows_weights and len(self.months) >= LEAST_MONTHS:
            excusing = ~_beyond(unexplained, np.maximum(errors * noise, rule.min_unexplained))
            return bool(excusing.mean() <= rule.excuse_share)
        # A weight excuses nothing if its optimum wandered while behaviour stood still.
        tracks = noise.sum(axis=-1) <= self._noise_of(usual).sum() + TIE
        excusing = ~_beyond(unexplained[:, tracks | (len(self.months) < LEAST_MONTHS)], rule.min_unexplained)
        # Weights only brush a habit, so it takes most of them to speak for one.
        excused = excusing.sum() > (0 if self._by_plan else len(excusing) / 2)
        least = np.maximum(errors * self.noise.deviations(rule), self._least_shifts(usual))
        return bool(_beyond(moved, least) and not excused)

    def has_surge(self, month: Evidence) -> bool:
        """Some counties got far more than usual, and the weights followed do not account for it."""
        return bool(surging(self.months, month, self.noise, self.rule)) and not self._moves_food([month])

    def tilt(self, recent: Sequence[Evidence]) -> Tilt | None:
        """How these months lean toward near or far counties; None if that cannot be told, or is by a plan.

        A single month may be a storm, so the counties that surged in it are left out.
        """
        priced = recent[-1].transport
        if priced is None or recent[-1].collapsed or not self.months or self._moves_food(recent):
            return None
        names, parts, need = county_parts([*self.months, *recent])
        stormy = surging(self.months, recent[0], self.noise, self.rule) if len(recent) == 1 else []
        lane_miles, calm = dict(zip(priced.names, priced.lane_miles, strict=True)), ~np.isin(names, stormy)
        miles, noise = np.array([lane_miles[name] for name in names]), self.noise.of_counties(names)
        return tilt(parts[:, calm], need[:, calm], len(recent), miles[calm], noise[calm])

    def _moves_food(self, recent: Sequence[Evidence]) -> bool:
        """Whether the weights followed have an uneven optimum, whose surplus moves as the supply does."""
        if not self.follows_weights:
            return False
        optima = np.array([month.policy_map.criteria[self.fitting] for month in (*self.months, *recent)])
        return bool(((optima[..., 0].max(axis=0) > TIE) & (np.ptp(optima, axis=0).max(axis=1) > TIE)).any())

    def is_nearer(self, month: Evidence, than: "Baseline") -> bool:
        """The month belongs with this baseline, and more so than with the other."""
        if self.is_left_by([month]) or self.has_surge(month):
            return False
        return self._distance(month) < than._distance(month) - TIE

    def has_passed_before(self, month: Evidence, earlier: Sequence[Evidence]) -> bool:
        """Whether an `earlier` month was about as odd, and in the same way, though not the last of them."""
        far = self._distance(month)
        alike = [
            Baseline([each], self.noise, self.rule)._distance(month) < far / 2
            and self._distance(each) > 2 * far / 3
            for each in earlier
        ]
        return any(alike) and not alike[-1]

    def _distance(self, month: Evidence) -> float:
        """The largest change in a measure, plus the share of shipments that went to other counties."""
        change = np.abs(measures([month]) - np.median(measures(self.months), axis=0)).max()
        return float(change) + redirected(self.months, month)

    def _lumps(self) -> Floats:
        """By measure: what one month's receipts may leave over, going by the swings of the working stock."""
        swing = self.rule.errors * np.sqrt(self.noise.stock)
        return swing / (1 + swing) * np.array([0, 1, 0, 1])

    def _least_shifts(self, usual: Floats) -> Floats:
        """By measure. Stock swings slowly, and averaging a few months does not remove its swings."""
        swing = self.rule.caution * SLOW_SWING * min(1 - np.median(usual[:, -1]), 0.5)
        return np.maximum(self.rule.least_shift, swing * np.array([0, 1, 0, 1]))

    def _noise_of(self, series: Floats) -> Floats:
        """Standard deviations within the baseline, from the steps between months (the first axis)."""
        least = self.rule.least_noise
        return np.maximum(noise_of(np.diff(series, axis=0), least, self.rule.assumed_noise_months), least)


def _beyond(departures: Floats, limit: Floats | float) -> NDArray[np.bool_]:
    """In some measure (the last axis), the mean over months (the first) passes the limit, and none lags."""
    mean = departures.mean(axis=0)
    together = (departures * np.sign(mean)).min(axis=0) >= np.abs(mean) / 2 - TIE
    return (together & (np.abs(mean) > limit + TIE)).any(axis=-1)
