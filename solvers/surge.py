"""Whether food went to other counties than usual. The equity criterion can miss it: it adds all counties up."""

from collections.abc import Sequence

import numpy as np

from solvers.evidence import TIE, Evidence
from solvers.rule import Rule
from solvers.values import Floats

LEAST_MONTHS = 3
"""Fewer cannot show how much a county varies."""
CRUMB = 0.001
"""Added to each county's part of the shipments, so that a part of 0 has a logarithm."""
POOLED_MONTHS = 3
"""How many months of a county's own variation the variation of all counties counts for."""


def _parts(months: Sequence[Evidence]) -> tuple[Floats, Floats]:
    """Month by county, for the counties in every month: their parts of the shipments, and of the need."""
    counties = [county for county in months[-1].need if all(county in month.need for month in months)]
    need = np.array([[month.need[county] for county in counties] for month in months])
    received = need * np.array([[month.service[county] for county in counties] for month in months])
    return _shares(received), _shares(need)


def _shares(amounts: Floats) -> Floats:
    totals = amounts.sum(axis=1, keepdims=True)
    return np.divide(amounts, totals, out=np.zeros_like(amounts), where=totals > 0)


def redirected(usual: Sequence[Evidence], month: Evidence) -> float:
    """The share of the month's supply that went to other counties than usual."""
    parts, _ = _parts([*usual, month])
    return float(np.abs(parts[-1] - np.median(parts[:-1], axis=0)).sum() / 2 * month.shipped_share)


def surged(usual: Sequence[Evidence], month: Evidence, rule: Rule) -> bool:
    """Enough food went to, or was kept from, counties whose part changed severalfold and beyond their noise."""
    parts, need = _parts([*usual, month])
    if len(usual) < LEAST_MONTHS or parts.size == 0:
        return False
    logs = np.log(parts + CRUMB)
    change = logs[-1] - np.median(logs[:-1], axis=0)
    need_change = np.log((need[-1] + CRUMB) / (np.median(need[:-1], axis=0) + CRUMB))
    # Following a new estimate of need is no surge, and nor is ignoring it.
    size = np.minimum(np.abs(change), np.abs(change - need_change))

    own, steps = logs[:-1].var(axis=0, ddof=1), len(usual) - 1
    variance = (POOLED_MONTHS * own.mean() + steps * own) / (POOLED_MONTHS + steps)
    chance = rule.noise_multiple * np.sqrt(variance * (1 + 1 / len(usual)))
    odd = size > np.maximum(chance, np.log(rule.surge_ratio)) + TIE
    moved = np.abs(parts[-1] - np.median(parts[:-1], axis=0))[odd].sum() * month.shipped_share
    return bool(moved > rule.surge_share + TIE)
