"""What nobody should carry out without having noticed it."""

import numpy as np
from numpy.typing import NDArray

from dagster_project.place_word import worded
from dagster_project.planning.record import PastYear
from dagster_project.text.wording import listed, pounds, rough_pounds
from dagster_project.warehouse.database import Row
from solvers.criteria import fair_shares, received_lbs
from solvers.targets import HEADROOM
from solvers.values import Network, Plan, Problem

LEAST_LBS = 0.005
"""Less than this on a route is rounding."""


def cautions(problem: Problem, plan: Plan, proposal: Row, real: Network) -> list[str]:
    """Food that no county has room for, and each county that gets no delivery, under its own cause.

    `real` has the people in need as they are, whatever catching up does to the problem's.
    """
    network, shipped = problem.network, plan.shipments.sum(axis=0)
    has_weights, left = proposal["by_weights"], proposal["figures"]["left_lbs"]
    unserved, full = shipped < LEAST_LBS, shipped > problem.room_lbs - LEAST_LBS
    if not problem.supply.any():
        return ["There is no food to ship."]
    stopped = np.zeros_like(full) if problem.parts is None else problem.parts.most == 0
    if unserved.all() and not full.all():
        remedy = (
            "Put more weight on effectiveness, or bound --max-left." if has_weights else "Loosen its bounds."
        )
        return [f"This plan ships nothing. {remedy}"]

    found, amount = [], f"some {rough_pounds(left)}" if proposal.get("forecast") else pounds(left)
    if left >= 1 and full.all():
        found.append(
            f"Every county is at its capacity, and {amount} are left over. Where one can take more, "
            "give its capacity_lbs in network/counties.csv."
        )
    elif left >= 1 and not has_weights and not proposal["bounds"]:
        found.append(
            f"{amount.capitalize()} are left over, at branches that can reach no county with room for "
            "more. Check network/lanes.csv, and the counties' capacities."
        )
    found = list(map(worded, found))
    received = received_lbs(problem, plan)
    fair, area = fair_shares(real, received), network.area_index
    has_share, aim = received >= fair - LEAST_LBS, fair_shares(network, received)
    remedy = "put more weight on equity or tighten --max-inequity" if has_weights else "loosen its bounds"
    causes: list[tuple[NDArray[np.bool_], str]] = [
        (
            has_share & (received > 0),
            "No delivery is needed for {}, where direct food alone makes up the fair share.",
        ),
        (full, "This plan delivers nothing to {}, with no capacity for it."),
        (
            stopped,
            "This plan delivers nothing to {}, where deliveries have stopped. To start them again, give "
            "capacity_lbs in network/counties.csv.",
        ),
        (
            (aim < fair - LEAST_LBS) & (received >= aim - LEAST_LBS),
            "This plan delivers nothing to {}, to make up for a past excess. A larger --catch-up is gentler.",
        ),
        (
            network.by_area(shipped)[area] >= LEAST_LBS,
            "This plan delivers nothing to {}, and sends the area's food to its other members.",
        ),
        (
            has_share & (network.by_area(received)[area] > received),
            "This plan sends nothing to {}, since the rest of the area gets direct food.",
        ),
        (
            (received > 0) & (not has_weights),
            "No delivery is planned for {}, where direct food alone gives as much as others get.",
        ),
        (unserved, f"This plan sends nothing to {{}}. For a fairer one, {remedy}."),
    ]
    for applies, sentence in causes:
        if names := [network.counties[county] for county in np.flatnonzero(unserved & applies)]:
            found.append(sentence.format(listed(names)))
        unserved = unserved & ~applies
    return found


def after_a_fall(problem: Problem, plan: Plan, year: PastYear) -> list[str]:
    """A caution on each county that is sent more than since its fall: it may have lost a pantry."""
    over = received_lbs(problem, plan) > HEADROOM * year.most_since_fall + LEAST_LBS
    if not (names := [problem.network.counties[county] for county in np.flatnonzero(over)]):
        return []
    return [
        f"Pounds to {listed(names)} fell during the last year, and this plan sends more than in any month "
        "since. Check that agencies there can take it. If not, give capacity_lbs in network/counties.csv."
    ]
