"""Which counties' parts of the food have fallen, lastingly and beyond their own noise.

It reads only what counties received, so neither the stock held nor the weights play any part.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solvers.drift.falls import NOISE_MONTHS, Departures, as_log, median, usual_level
from solvers.drift.noise import expected_by_size
from solvers.drift.thresholds import Rule
from solvers.geography import nearest_lane_miles, unit_name
from solvers.values import Floats, Network

SPANS = {2: 1.2, 3: 0.6, 4: 0.0, 5: 0.3, 6: 0.3}
"""How many months are tested together, and the further standard errors asked of so many."""
COUNTY_ERRORS = 2.5
"""Asked of one county among 30. More counties give chance more tries, so more is asked of each."""
ORDINARY = 0.15
"""A county that is down by no more than this share is at its usual level."""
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
    """The county is a far one that fell in a turn toward the near ones."""


def _against_the_rest(amounts: Floats) -> Floats:
    """Each county over all the others, which halves when its pounds do, however large it is."""
    total = np.nansum(amounts, axis=1, keepdims=True)
    return amounts / np.where(total > 0, np.maximum(total - amounts, total / 100), np.nan)


def new_drops(history: CountyMonths, earlier: Sequence[Drop], rule: Rule, turn_months: int = 0) -> list[Drop]:
    """The falls that the latest month shows, less those of `earlier` that still stand.

    If the last `turn_months` were a turn toward near counties, the far ones that lost in it are listed too.
    """
    today = len(history.pounds) - 1
    free_from = np.zeros(len(history.names))
    for drop in earlier:
        if today - drop.found < LISTED_MONTHS and drop.county in history.names:
            back, county = recovered(history, drop), history.names.index(drop.county)
            free_from[county] = max(free_from[county], today if back is None else back + 1)

    found: dict[str, Drop] = {}
    for _, drop in sorted(_candidates(history, free_from, rule), key=lambda candidate: candidate[0]):
        found[drop.county] = drop  # the clearest reading of each county is the last
    if turn_months:
        since = today + 1 - turn_months
        found |= {name: Drop(name, since, today, True) for name in _retreated(history, since, free_from)}
    return [found[name] for name in history.names if name in found]


def replay_falls(
    history: CountyMonths, rule: Rule, first: int = 0, earlier: Sequence[Drop] = ()
) -> list[Drop]:
    """Test each month from the one at `first` for single counties, and add what it shows to `earlier`."""
    found = list(earlier)
    for month in range(first, len(history.pounds)):
        found += new_drops(history.through(month), found, rule)
    return found


def recovered(history: CountyMonths, drop: Drop) -> int | None:
    """The second of the first two months running in which the county was back at its usual part."""
    months = history.departures(drop.since).recent[drop.found + 1 - drop.since :]
    back = months[:, history.names.index(drop.county)] >= -as_log(ORDINARY)
    twice = np.flatnonzero(back[:-1] & back[1:])
    return drop.found + 2 + int(twice[0]) if len(twice) else None


def _retreated(history: CountyMonths, since: int, free_from: Floats) -> list[str]:
    """The far counties that have had less since then; none if the near ones only got more."""
    lost = 1 - history.pounds[since:].mean(axis=0) / usual_level(history.pounds, since)
    if not median(lost[history.far, None] if history.far.any() else np.zeros((1, 1))) > ORDINARY / 2:
        return []
    lower = (history.departures(since).recent.mean(axis=0) < 0) & (lost > 0) & (free_from <= since)
    return [history.names[county] for county in np.flatnonzero(history.far & lower)]


def _candidates(history: CountyMonths, free_from: Floats, rule: Rule) -> Iterator[tuple[float, Drop]]:
    """Each county and span of months that passes the test, with its score."""
    today, ordinary = len(history.pounds) - 1, as_log(ORDINARY)
    asked = rule.caution * (COUNTY_ERRORS + 0.4 * np.log(max(len(history.names), 10) / 30))
    for span, further in SPANS.items():
        since = today + 1 - span
        usual_lbs = usual_level(history.pounds, since)
        if np.isnan(usual_lbs).all():
            break
        departures = history.departures(since)
        odds = usual_level(history.parts, since)
        fall = departures.measure(expected_by_size(departures.steps, odds / (1 + odds)))
        # A county whose part fell only because others got more has lost nothing.
        lost = 1 - history.pounds[since:].mean(axis=0) / usual_lbs
        lower = (free_from <= since) & (lost > 0) & (fall.size > 0)
        lasting = (fall.size >= as_log(rule.least_fall)) & (fall.at_ends > ordinary)
        scores = np.where(lower & lasting & (lost > rule.least_fall / 2), fall.score(ordinary), 0)
        for county in np.flatnonzero(scores > asked + further):
            yield scores[county], Drop(history.names[county], since, today)
