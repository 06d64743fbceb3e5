"""Whether some counties got far more than usual, as in a storm. Equity adds all up, and can miss that."""

from collections.abc import Sequence

import numpy as np

from solvers.drift.evidence import TIE, Evidence
from solvers.drift.noise import CRUMB, BankNoise, county_parts
from solvers.drift.thresholds import Rule

LEAST_STEPS = 2
"""Fewer cannot show how much counties vary."""
ALONE = 1.25
"""One county must pass its noise this many times farther than several; more while that is ill known."""


def redirected(usual: Sequence[Evidence], month: Evidence) -> float:
    """The share of the month's food that went to other counties than usual."""
    _, parts, _ = county_parts([*usual, month])
    return float(np.abs(parts[-1] - np.median(parts[:-1], axis=0)).sum() / 2)


def surging(usual: Sequence[Evidence], month: Evidence, noise: BankNoise, rule: Rule) -> list[str]:
    """The counties whose part rose severalfold and beyond their noise, if enough food went to them."""
    names, parts, need = county_parts([*usual, month])
    if noise.steps < LEAST_STEPS or not names or not noise.counties:
        return []
    logs = np.log(parts + CRUMB)
    change = logs[-1] - np.median(logs[:-1], axis=0)
    need_change = np.log((need[-1] + CRUMB) / (np.median(need[:-1], axis=0) + CRUMB))
    # A surge in a large county lowers all other parts, so each is measured against the middle one.
    # Following a higher estimate of need is no surge.
    size = change - np.median(change) - np.maximum(need_change, 0)

    chance = rule.errors * noise.of_counties(names) * np.sqrt(1 + 1 / len(usual))
    odd = size > np.maximum(chance, np.log(rule.surge_ratio)) + TIE
    if odd.sum() == 1:
        odd &= size > (ALONE + 1 / noise.steps) * chance + TIE
    moved = (parts[-1] - np.median(parts[:-1], axis=0))[odd].sum()
    return np.array(names)[odd].tolist() if moved > rule.caution * rule.surge_share + TIE else []
