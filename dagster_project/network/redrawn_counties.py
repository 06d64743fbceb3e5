"""US counties that were renamed, absorbed or newly drawn. Tables of different years differ in these."""

from typing import NamedTuple


class County(NamedTuple):
    fips: str
    name: str
    """Without "County" or "city"."""
    state: str


SUCCESSORS = {
    County("02201", "Prince of Wales-Outer Ketchikan", "AK"): County("02198", "Prince of Wales-Hyder", "AK"),
    County("02270", "Wade Hampton", "AK"): County("02158", "Kusilvak", "AK"),
    County("12025", "Dade", "FL"): County("12086", "Miami-Dade", "FL"),
    County("46113", "Shannon", "SD"): County("46102", "Oglala Lakota", "SD"),
    County("51515", "Bedford", "VA"): County("51019", "Bedford", "VA"),
    County("51560", "Clifton Forge", "VA"): County("51005", "Alleghany", "VA"),
    County("51780", "South Boston", "VA"): County("51083", "Halifax", "VA"),
}
"""Each county or independent city that is no more, and the one that holds its people today."""
CURRENT_CODES = {former.fips: current.fips for former, current in SUCCESSORS.items()}

WITHOUT_OUTLINE = {
    County("02063", "Chugach", "AK"): (60.5, -146.2),
    County("02066", "Copper River", "AK"): (62.0, -144.0),
    County("09110", "Capitol", "CT"): (41.8, -72.6),
    County("09120", "Greater Bridgeport", "CT"): (41.2, -73.2),
    County("09130", "Lower Connecticut River Valley", "CT"): (41.4, -72.5),
    County("09140", "Naugatuck Valley", "CT"): (41.5, -73.1),
    County("09150", "Northeastern Connecticut", "CT"): (41.8, -72.0),
    County("09160", "Northwest Hills", "CT"): (41.9, -73.2),
    County("09170", "South Central Connecticut", "CT"): (41.4, -72.8),
    County("09180", "Southeastern Connecticut", "CT"): (41.5, -72.1),
    County("09190", "Western Connecticut", "CT"): (41.3, -73.4),
}
"""Drawn after the outlines, across counties that are still in use, each with its rough center."""
