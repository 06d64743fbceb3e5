"""Names of `solvers` that the product no longer uses."""

from collections.abc import Sequence

import numpy as np

from solvers.drift import noise
from solvers.drift.counties import CountyMonths, Drop, new_drops
from solvers.drift.evidence import Evidence, measures
from solvers.drift.falls import USUAL_MONTHS
from solvers.drift.surge import surging
from solvers.drift.thresholds import Rule
from solvers.drift.tilt import SPANS, tilt

POOLED_STEPS = 3
RETREAT_ERRORS = 2.4
RETREAT_FALL = 0.65


class Noise(noise.BankNoise):
    """Variances that are learnt a step at a time."""

    @classmethod
    def assumed(cls, rule: Rule) -> "Noise":
        return cls(0, [rule.assumed_noise**2] * 4, {})

    def after(self, before: Evidence, month: Evidence, rule: Rule) -> "Noise":
        """The variances after one more step."""
        step = np.abs(np.diff(measures([before, month]), axis=0))[0] / np.sqrt(2)
        seen = np.minimum(step, noise.LARGEST_STEP * self.deviations(rule)) ** 2
        weight = min(self.steps + 1 + rule.assumed_noise_months, rule.noise_months)
        variances = self.measures + (seen - self.measures) / weight

        names, parts, _ = noise.county_parts([before, month])
        squares = (np.diff(np.log(parts + noise.CRUMB), axis=0)[0] ** 2 / 2).tolist()
        weight = min(self.steps + 1, rule.noise_months)
        counties = {
            name: self.counties.get(name, square) * (1 - 1 / weight) + square / weight
            for name, square in zip(names, squares, strict=True)
        }
        return Noise(self.steps + 1, variances.tolist(), counties)


def surged(usual: Sequence[Evidence], month: Evidence, noise: noise.BankNoise, rule: Rule) -> bool:
    """Whether any county surged."""
    return bool(surging(usual, month, noise, rule))


def drops(history: CountyMonths, earlier: Sequence[Drop], rule: Rule) -> list[Drop]:
    """The latest month's falls, with a turn from far counties that is judged by the year before it."""
    known, turns = np.isfinite(history.pounds[-USUAL_MONTHS - max(SPANS) :]).all(axis=0), []
    for span in SPANS:
        months = slice(-USUAL_MONTHS - span, None)
        parts, need = (_parts(each[months][:, known]) for each in (history.pounds, history.need))
        logs = np.log(parts + noise.CRUMB)
        steps = np.vstack([np.diff(logs[:-span], axis=0), np.diff(logs[-span:], axis=0)])
        spread = np.maximum(noise.noise_of(steps), noise.LEAST_NOISE)
        found = tilt(parts, need, span, history.miles[known], spread)
        if found and found.size < 0 and found.is_a_turn(rule):
            turns.append((found.score, span))
    return new_drops(history, earlier, rule, max(turns)[1] if turns else 0)


def replay_drops(
    history: CountyMonths, rule: Rule, first: int = 0, earlier: Sequence[Drop] = ()
) -> list[Drop]:
    """The `drops` of each month from the one at `first`, after `earlier`."""
    found = list(earlier)
    for month in range(first, len(history.pounds)):
        found += drops(history.through(month), found, rule)
    return found


def _parts(amounts: np.ndarray) -> np.ndarray:
    return amounts / np.maximum(amounts.sum(axis=1, keepdims=True), 1e-12)
