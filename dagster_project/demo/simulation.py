"""Simulated food banks that look like real ones: noisy, uneven for years, and shipping all that they get.

    bank = simulate_bank(seed=1, traits=Traits(stock_days=30, direct_share=0.3))
    bank.received                      # month by county
    write_folder(bank, Path("bank"))   # from dagster_project.demo.folders

The sizes of the noise, seasons and gaps are those of three real banks' shipments. See docs/accuracy.md.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from numpy.random import Generator

from dagster_project.demo.habit import deliver, vary
from dagster_project.demo.territory import Territory, random_territory
from dagster_project.months import add_months
from solvers.criteria import left_lbs
from solvers.values import Floats, Network, Plan

DAYS_A_MONTH = 30.4
SEASONS = np.array([0.98, 0.85, 1.0, 1.0, 1.0, 0.97, 0.99, 1.02, 0.98, 1.10, 1.06, 1.05])
TOTAL_NOISE = 0.06
TAIL_DEGREES = 5
"""Of the Student's t that a county's noise follows."""
MEMORY = 0.8
"""How much of a slow swing is left a month later."""


@dataclass(frozen=True)
class Traits:
    """What kind of bank it is."""

    months: int = 24
    start: date = date(2022, 1, 1)
    facilities: int = 1
    counties: int | None = None
    """These two are for a random territory."""
    gaps: float = 0.5
    """The spread of the logarithm of what counties lastingly get over their fair shares."""
    noise: float = 1.0
    """County noise, as a multiple of the real banks'."""
    wander: float = 0.06
    """The spread of slow swings in a county's part, which last about half a year."""
    growth: float = 0.05
    """A year."""
    stock_days: float = 15.0
    stock_swing: float = 0.15
    direct_share: float = 0.0
    """About this part of what counties get never passes a facility."""
    waste_share: float = 0.0
    """Of the food that leaves the facilities."""
    piles_from: int | None = None
    """From the month at this position on, half a month's food is added to the stock each month."""
    capped_share: float = 0.0
    """The part of the counties that cannot take much more than they usually get."""
    peaks: Mapping[int, float] = field(default_factory=dict)
    """By month of the year, how many times the usual donations come in. The extra goes out a month later."""
    spoilage: Sequence[float] = ()
    """What stands for `waste_share` in each of the first months."""


@dataclass(frozen=True)
class Change:
    """Some counties claim `factor` times their usual food. The others make up the difference."""

    counties: Sequence[int]
    factor: float
    first: int
    """The position of its first month."""
    months: int | None = None
    """How long it lasts; for good unless told."""
    pantry_closes: bool = False
    """The whole fall is that of each county's main agency."""

    @property
    def span(self) -> slice:
        return slice(self.first, None if self.months is None else self.first + self.months)


@dataclass(frozen=True, eq=False)
class SimulatedBank:
    """Whole pounds. Each array has a row a month."""

    territory: Territory
    months: list[date]
    shipped: Floats
    """By county, from the facilities."""
    direct: Floats
    """By county."""
    opening: Floats
    donated: Floats
    waste: Floats
    """These three are by facility."""
    plans: list[Plan]
    capacity: Floats
    """The most that each county can take in any month, direct food included; inf for no limit."""
    changes: Sequence[Change] = ()

    @property
    def network(self) -> Network:
        return self.territory.network

    @property
    def received(self) -> Floats:
        return self.shipped + self.direct

    @property
    def supply(self) -> Floats:
        return self.opening + self.donated


def simulate_bank(
    seed: int,
    traits: Traits | None = None,
    changes: Sequence[Change] = (),
    territory: Territory | None = None,
) -> SimulatedBank:
    """One seed gives the same noise whatever the stock, waste or changes, so that those can be compared."""
    traits = traits or Traits()
    places, counties, pickups, limits, totals, stock = np.random.default_rng(seed).spawn(6)
    territory = territory or random_territory(places, traits.facilities, traits.counties)
    months = [add_months(traits.start, at) for at in range(traits.months)]

    usual = territory.network.shares * counties.lognormal(0, traits.gaps, len(territory.centers)).clip(0.2, 4)
    usual /= usual.sum()
    claims = planted(usual * _county_noise(usual, traits, counties), changes)
    trend = SEASONS[[month.month - 1 for month in months]] * (1 + traits.growth) ** (
        np.arange(len(months)) / 12
    )
    level = territory.usual_lbs.sum() / (1 - traits.direct_share)
    capped = limits.permutation(len(usual)) < min(round(traits.capped_share * len(usual)), len(usual) - 1)
    capacity = np.where(capped, np.ceil(level * usual * limits.uniform(0.9, 1.2, len(usual))), np.inf)
    pounds = vary(level * trend, TOTAL_NOISE, totals)
    received = np.array([_within(capacity, *month) for month in zip(claims, pounds, strict=True)])
    direct = np.floor(received * _direct_parts(usual, traits, pickups))
    return stocked(territory, months, received - direct, direct, traits, stock, capacity, changes)


def planted(pounds: Floats, changes: Sequence[Change]) -> Floats:
    """Month by county, with the changes made and each month's total as it was."""
    changed = pounds.astype(float)
    for change in changes:
        changed[change.span, list(change.counties)] *= change.factor
    return changed * (pounds.sum(axis=1) / changed.sum(axis=1))[:, None]


def stocked(
    territory: Territory,
    months: list[date],
    shipped: Floats,
    direct: Floats,
    traits: Traits,
    rng: Generator,
    capacity: Floats | None = None,
    changes: Sequence[Change] = (),
) -> SimulatedBank:
    """Give shipments, simulated or real, the donations and stock that `traits` asks for."""
    out, split = shipped.sum(axis=1), territory.usual_lbs / territory.usual_lbs.sum()
    usual_out = np.array([out[max(at - 11, 0) : at + 1].mean() for at in (0, *range(len(out)))])
    swings = np.exp(traits.stock_swing * _slow_swings((len(usual_out),), rng))
    wanted = traits.stock_days / DAYS_A_MONTH * usual_out * swings
    wanted[1:] += out * [traits.peaks.get(month.month, 1) - 1 for month in months]
    if traits.piles_from is not None:
        wanted += out.mean() / 2 * (np.arange(len(wanted)) - traits.piles_from).clip(min=0)
    wasted = np.array([*traits.spoilage, *[traits.waste_share] * len(out)][: len(out)])
    spoilt = out * wasted / (1 - wasted)

    stock, rows, plans = np.round(wanted[0] * split), [], []
    for at, pounds in enumerate(shipped):
        parts = vary(split, 0.15, rng)
        needed = max(wanted[at + 1] + out[at] + spoilt[at] - stock.sum(), out[at] / 10)
        donated = np.ceil(needed * parts / parts.sum())
        plans.append(deliver(territory.network, stock + donated, pounds))
        left = left_lbs(stock + donated, plans[-1])
        waste = np.floor(spoilt[at] * left / max(left.sum(), 1))
        rows.append((stock, donated, waste))
        stock = left - waste
    opening, donated, waste = np.transpose(rows, (1, 0, 2))
    limits = np.full(shipped.shape[1], np.inf) if capacity is None else capacity
    return SimulatedBank(territory, months, shipped, direct, opening, donated, waste, plans, limits, changes)


def _county_noise(usual: Floats, traits: Traits, rng: Generator) -> Floats:
    """Month by county: 7% for a quarter of the food, 15% for a fiftieth, and 40% for a thousandth."""
    spread = traits.noise * vary(0.045 * usual**-0.315, 0.25, rng).clip(max=0.6)
    shape = (traits.months, len(usual))
    shocks = rng.standard_t(TAIL_DEGREES, shape).clip(-6, 4) * np.sqrt(1 - 2 / TAIL_DEGREES)
    missed = rng.random(shape) < 0.1 * spread**2  # a small county's one delivery falls through
    return np.exp(spread * shocks + traits.wander * _slow_swings(shape, rng)) * np.where(missed, 0.05, 1)


def _slow_swings(shape: tuple[int, ...], rng: Generator) -> Floats:
    """Standard normal values, each of which remembers the one in the row above."""
    swings = rng.normal(size=shape)
    for at in range(1, len(swings)):
        swings[at] = MEMORY * swings[at - 1] + np.sqrt(1 - MEMORY**2) * swings[at]
    return swings


def _direct_parts(usual: Floats, traits: Traits, rng: Generator) -> Floats:
    """Month by county. Some counties have no store to pick up from, and some get most of their food so."""
    stores = rng.gamma(2, size=len(usual)) * ((rng.random(len(usual)) < 0.8) | (usual == usual.max()))
    parts = traits.direct_share * stores / (stores @ usual)
    return vary(np.tile(parts, (traits.months, 1)), 0.1, rng).clip(max=0.85)


def _within(capacity: Floats, claims: Floats, total: float) -> Floats:
    """Share a total by claims. What a full county cannot take goes to the others."""
    full = np.zeros(len(claims), dtype=bool)
    while True:
        pounds = np.where(full, capacity, claims * (total - capacity[full].sum()) / claims[~full].sum())
        if not (pounds > capacity).any():
            return np.floor(pounds)
        full |= pounds > capacity
