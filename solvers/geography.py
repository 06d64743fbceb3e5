"""Distances, the lanes that follow from them, and the names of areas."""

from collections.abc import Collection, Iterable

import numpy as np

from solvers.values import Floats, Lane, Network

EARTH_RADIUS_MILES = 3958.8
LEAST_REACH_MILES = 12.0
"""About the radius of the middle US county. A city's warehouse may stand that far outside it."""


def great_circle_miles(origins: Floats, destinations: Floats) -> Floats:
    """Miles from each origin to each destination, both given as rows of latitude and longitude."""
    a, b = np.radians(origins)[:, None, :], np.radians(destinations)[None, :, :]
    half = np.sin((b - a) / 2) ** 2
    haversine = half[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * half[..., 1]
    return 2 * EARTH_RADIUS_MILES * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def complete_lanes(
    listed: Iterable[Lane], lane_miles: Floats, hub: int | None, closed: Collection[int] = ()
) -> tuple[Lane, ...]:
    """Give each county without a lane its nearest open branch, or the hub if there is none."""
    lanes = set(listed)
    facilities, counties = lane_miles.shape
    open_now = [f for f in range(facilities) if f not in closed] or list(range(facilities))
    senders = [f for f in open_now if f != hub] or open_now
    for county in set(range(counties)) - {county for _, county in lanes}:
        lanes.add((senders[int(lane_miles[senders, county].argmin())], county))
    return tuple(sorted(lanes))


def nearest_lane_miles(network: Network) -> Floats:
    """Each county's miles from the nearest facility that serves it."""
    facilities, counties = np.array(network.lanes).T
    miles = np.full(len(network.counties), np.inf)
    np.minimum.at(miles, counties, network.lane_miles[facilities, counties])
    return miles


def unit_name(county: str, area: str | None) -> str:
    """What a county is tested as: itself, or its area, which may bear another county's name."""
    return f"the {area} area" if area else county


def county_reach_miles(site: Floats, centers: Floats) -> float:
    """How far from `site` its county may extend, going by the distance to the next county's center."""
    apart = np.sort(great_circle_miles(site[None], centers)[0])
    return max(LEAST_REACH_MILES, 0.6 * float(apart[1])) if len(apart) > 1 else LEAST_REACH_MILES


def around(site: Floats, miles: float) -> Floats:
    """Eight positions at that distance from a latitude and longitude."""
    bearings = np.arange(8) * np.pi / 4
    offsets = np.column_stack([np.cos(bearings), np.sin(bearings) / np.cos(np.radians(site[0]))])
    return site + np.degrees(miles / EARTH_RADIUS_MILES) * offsets
