"""Which counties' parts of the food have fallen, lastingly and beyond their own noise.

It reads only what counties received, so neither the stock held nor the weights play any part.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solvers.drift.evidence import unit_name
from solvers.drift.falls import NOISE_MONTHS, Departures, Fall, as_log, median, usual_level
from solvers.drift.thresholds import Rule
from solvers.values import Floats, Network

SPANS = {2: 1.2, 3: 0.6, 4: 0.0, 5: 0.3, 6: 0.3}
"""How many months are tested together, and the further standard errors asked of so many."""
COUNTY_ERRORS = 2.5
"""Asked of one county among 30. More counties give chance more tries, so more is asked of each."""
RETREAT_ERRORS = 2.4
ORDINARY = 0.15
"""A county that is down by no more than this share is at its usual level."""
RETREAT_FALL = 0.65
"""The least fall of the far counties together, as a share of the least fall of one county."""
NOISE_BY_SIZE = -0.25
"""A county's noise goes with this power of its size."""
LISTED_MONTHS = 12
MONTHS_READ = NOISE_MONTHS + max(SPANS)
"""No result depends on more months than these, the latest included."""

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class CountyMonths:
    """Month by county, oldest first, with NaN where a county was not served. An area is one county here."""

    names: tuple[str, ...]
    pounds: Floats
    need: Floats
    miles: Floats
    """By county, from the nearest facility that serves it."""

    @classmethod
    def of(cls, network: Network, pounds: Floats) -> "CountyMonths":
        """From months of a network that did not change."""
        need = np.tile(network.people_in_need, (len(pounds), 1))
        history = cls(network.counties, pounds, need, nearest_lane_miles(network))
        return history.in_areas(network.areas) if network.areas else history

    def in_areas(self, areas: Sequence[str | None]) -> "CountyMonths":
        """With the counties that have the same area added up, in all the months."""
        units = [unit_name(*county) for county in zip(self.names, areas, strict=True)]
        names = tuple(dict.fromkeys(units))
        member = (np.array(units)[:, None] == np.array(names)).astype(float)
        pounds, need = (
            np.where(np.isfinite(values) @ member > 0, np.nan_to_num(values) @ member, np.nan)
            for values in (self.pounds, self.need)
        )
        return CountyMonths(names, pounds, need, self.miles @ member / member.sum(axis=0))

    def through(self, month: int) -> "CountyMonths":
        return replace(self, pounds=self.pounds[: month + 1], need=self.need[: month + 1])

    @cached_property
    def parts(self) -> Floats:
        return _against_the_rest(self.pounds)

    @cached_property
    def far(self) -> Flags:
        """The farthest third of the counties; none where that would be a single one."""
        count = round(len(self.names) / 3)
        if count < 2:
            return np.zeros(len(self.names), dtype=bool)
        far = self.miles >= np.sort(self.miles)[-count]
        return far & ~far.all()

    def departures(self, since: int) -> Departures:
        """A fall that only follows a fall in the county's share of the need is none."""
        found, need = Departures.of(self.parts, since), _against_the_rest(self.need)
        excused = np.minimum(Departures.of(need, since).recent, 0)
        return replace(found, recent=found.recent - excused)


@dataclass(frozen=True)
class Drop:
    """Months are positions in the history."""

    county: str
    since: int
    found: int
    retreat: bool = False
    """The county fell with the far counties as a whole."""


def nearest_lane_miles(network: Network) -> Floats:
    """By county."""
    facilities, counties = np.array(network.lanes).T
    miles = np.full(len(network.counties), np.inf)
    np.minimum.at(miles, counties, network.lane_miles[facilities, counties])
    return miles


def _against_the_rest(amounts: Floats) -> Floats:
    """Each county over all the others, which halves when its pounds do, however large it is."""
    total = np.nansum(amounts, axis=1, keepdims=True)
    return amounts / np.where(total > 0, np.maximum(total - amounts, total / 100), np.nan)


def drops(history: CountyMonths, earlier: Sequence[Drop], rule: Rule) -> list[Drop]:
    """The falls that the latest month shows, less those of `earlier` that still stand."""
    today = len(history.pounds) - 1
    free_from = np.zeros(len(history.names))
    for drop in earlier:
        if today - drop.found < LISTED_MONTHS and drop.county in history.names:
            back, county = recovered(history, drop), history.names.index(drop.county)
            free_from[county] = max(free_from[county], today if back is None else back + 1)

    found: dict[str, Drop] = {}
    for _, drop in sorted(_candidates(history, free_from, rule), key=lambda c: (c[1].retreat, c[0])):
        found[drop.county] = drop  # the clearest reading of each county is the last
    return [found[name] for name in history.names if name in found]


def replay_drops(
    history: CountyMonths, rule: Rule, first: int = 0, earlier: Sequence[Drop] = ()
) -> list[Drop]:
    """Test each month in turn, from the one at `first`, and add what it shows to `earlier`."""
    found = list(earlier)
    for month in range(first, len(history.pounds)):
        found += drops(history.through(month), found, rule)
    return found


def recovered(history: CountyMonths, drop: Drop) -> int | None:
    """The second of the first two months running in which the county was back at its usual part."""
    months = history.departures(drop.since).recent[drop.found + 1 - drop.since :]
    back = months[:, history.names.index(drop.county)] >= -as_log(ORDINARY)
    twice = np.flatnonzero(back[:-1] & back[1:])
    return drop.found + 2 + int(twice[0]) if len(twice) else None


def _candidates(history: CountyMonths, free_from: Floats, rule: Rule) -> Iterator[tuple[float, Drop]]:
    """Each county and span of months that passes the test, with its score."""
    today, ordinary = len(history.pounds) - 1, as_log(ORDINARY)
    asked = rule.caution * (COUNTY_ERRORS + 0.4 * np.log(max(len(history.names), 10) / 30))
    retreats = []
    for span, further in SPANS.items():
        since = today + 1 - span
        usual_lbs = usual_level(history.pounds, since)
        if np.isnan(usual_lbs).all():
            break
        departures = history.departures(since)
        fall = departures.measure(_expected_noise(departures, usual_level(history.parts, since)))
        # A county whose part fell only because others got more has lost nothing.
        lost = 1 - history.pounds[since:].mean(axis=0) / usual_lbs
        lower = (free_from <= since) & (lost > 0) & (fall.size > 0)
        lasting = (fall.size >= as_log(rule.least_fall)) & (fall.at_ends > ordinary)
        scores = np.where(lower & lasting & (lost > rule.least_fall / 2), fall.score(ordinary), 0)
        for county in np.flatnonzero(scores > asked + further):
            yield scores[county], Drop(history.names[county], since, today)

        fallen = history.far & lower
        if (fallen & (fall.size > ordinary) & (lost > ORDINARY / 2)).sum() > history.far.sum() / 2:
            score = _retreat_score(departures, fall, history.far, rule)
            if score > rule.caution * RETREAT_ERRORS + further / 2:
                retreats.append((score, since, np.flatnonzero(fallen).tolist()))
    if retreats:
        score, since, counties = max(retreats)
        yield from ((score, Drop(history.names[county], since, today, True)) for county in counties)


def _expected_noise(departures: Departures, usual_parts: Floats) -> Floats:
    """What counties of each one's size show in this food bank."""
    by_size = (usual_parts / (1 + usual_parts)) ** NOISE_BY_SIZE
    return by_size * median((departures.own_noise / by_size)[:, None])


def _retreat_score(departures: Departures, fall: Fall, far: Flags, rule: Rule) -> float:
    """Test the far counties against the rest as one series, in which the steadiest counties count most."""
    known = np.isfinite(fall.size)
    groups = [np.where(side & known, fall.noise**-2, 0) for side in (far, ~far)]
    if not all(weights.any() for weights in groups):
        return 0.0
    contrast = groups[0] / groups[0].sum() - groups[1] / groups[1].sum()
    most = np.maximum(3 * fall.noise, as_log(0.6))  # no one county makes a retreat

    def series(logs: Floats) -> Floats:
        return np.nan_to_num(np.clip(logs, -most, most)) @ contrast[:, None]

    expected = np.sqrt([sum(1 / weights.sum() for weights in groups)])
    together = Departures(series(departures.before), series(departures.recent)).measure(expected)
    lasting = together.size >= as_log(RETREAT_FALL * rule.least_fall), together.at_ends > as_log(ORDINARY)
    return float(together.score(0)[0]) if np.all(lasting) else 0.0
