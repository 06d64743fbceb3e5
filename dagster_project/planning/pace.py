"""`max_change` for one plan: the limits on the counties' parts, and what the plan says of its pace."""

from dataclasses import dataclass

import numpy as np

from dagster_project.place_word import place
from dagster_project.planning.record import PastYear
from dagster_project.text.wording import counted, listed, percent
from solvers.pace import MOST_MONTHS, RECENT_MONTHS, YEAR, months_to_fair, paced, recent_parts
from solvers.values import Floats, Network, Parts, Problem

GENTLE = 0.15
"""The limit that a harsh plan suggests."""
HARSH = 0.25
"""A plan is harsh if it moves some county's part by more than this."""
NOISE = 1e-6


@dataclass(frozen=True, eq=False)
class Pace:
    max_change: float
    parts: Parts
    months_to_fair: int | None
    """None if it takes over ten years."""
    is_held_back: bool
    """Whether something besides the pace may keep counties from their fair shares."""


def pace_of(problem: Problem, year: PastYear, max_change: float, usual: bool) -> Pace:
    """The limits that `max_change` puts on a problem, which has its stated capacities only.

    A county whose food stopped, or fell within the recent months, may have lost a pantry. So its part rises
    only from what it has taken since, unless its capacity is stated.
    """
    network, is_stated = problem.network, np.isfinite(problem.room_lbs)
    may_start = is_stated | (year.usual == 0)
    least, most = paced(problem, year.received, max_change, may_start)
    for county, months in year.months_since_fall.items():
        if months < RECENT_MONTHS and not is_stated[county]:
            since = recent_parts(year.received, network, months)[county]
            most[county] = np.clip(since * (1 + max_change), least[county], most[county])
    fair = network.by_area(network.shares) * (problem.supply.sum() + problem.direct_lbs.sum())
    limits = np.where(most > 0, problem.direct_lbs + problem.room_lbs, 0)
    is_held_back = ((network.by_area(limits) < fair) | (network.by_area(problem.direct_lbs) > fair)).any()
    months_needed = months_to_fair(problem, year.received, max_change, may_start, usual)
    return Pace(max_change, Parts(least, most), months_needed, bool(is_held_back))


def part_changes(network: Network, year: PastYear, received: Floats) -> Floats:
    """How far a plan moves each county's part from its recent one: 0.1 is a tenth up. NaN if it had none."""
    before = recent_parts(year.received, network) * received.sum()
    return np.divide(received, before, out=np.full(len(before), np.nan), where=before > 0) - 1


def pace_text(network: Network, year: PastYear, pace: Pace | None, received: Floats) -> str:
    """How fast a plan moves and how long fair shares would take. With no limit, "" unless it is harsh."""
    changes = np.nan_to_num(part_changes(network, year, received))
    limit = pace.max_change if pace else HARSH
    largest_first = np.argsort(-np.abs(np.log(1 + NOISE + changes)), kind="stable")
    beyond = [at for at in largest_first if abs(changes[at]) > limit + NOISE]
    named = listed([f"{network.counties[at]} ({changes[at]:+.0%})" for at in beyond], 4)
    if pace is None:
        return _harsh(len(beyond), named) if beyond else ""
    span = "month" if len(year.months) == 1 else f"{min(len(year.months), RECENT_MONTHS)} months"
    text = f"No {place()}'s part of the food moves by more than {limit * 100:g}% from the last {span}"
    if beyond:
        text += f", except where capacities, direct food or lanes force it: {named}"
    return f"{text}. {_how_long(pace)}" if len(network.counties) > 1 else ""


def pace_notes(network: Network, year: PastYear, received: Floats) -> list[str]:
    """Names the counties that a paced plan starts, since they had no recent part to move."""
    starts = np.isnan(part_changes(network, year, received)) & (received >= 1)
    if not starts.any():
        return []
    names = listed([network.counties[at] for at in np.flatnonzero(starts)])
    return [f"There was no recent food for {names}, so the plan makes a small start there."]


def _harsh(count: int, named: str) -> str:
    return (
        f"In one month, this plan moves the part of {count:,} {place(count)} by over "
        f"{percent(HARSH)}: {named}. For a gentler one, give --max-change {GENTLE}, or set "
        f"max_change = {GENTLE} under [planning] in fairshare.toml."
    )


def _how_long(pace: Pace) -> str:
    goal = "shares as fair as capacities and direct food allow" if pace.is_held_back else "fair shares"
    if pace.months_to_fair is None:
        return f"At that pace it would take over {MOST_MONTHS // YEAR} years to reach {goal}."
    if pace.months_to_fair == 1:
        return f"At that pace one month is enough to reach {goal}."
    return f"At that pace it would take about {counted(pace.months_to_fair, 'month')} to reach {goal}."
