"""Distances, and the lanes that follow from them."""

from collections.abc import Collection, Iterable

import numpy as np

from solvers.values import Floats, Lane

EARTH_RADIUS_MILES = 3958.8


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
