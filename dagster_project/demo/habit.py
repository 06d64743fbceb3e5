"""Simulated donations, and a simulated manager who follows habit rather than weights."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from solvers.values import Floats, Network, Plan

DONATION_NOISE = 0.15
COUNTY_BIAS = 0.25
STORM_CLAIM = 4.0


def vary(usual: Floats, noise: float, rng: Generator) -> Floats:
    """Each value, off by its own random proportion with a standard deviation of about `noise`."""
    return usual * rng.lognormal(-(noise**2) / 2, noise, usual.shape)


@dataclass(frozen=True, eq=False)
class Habit:
    """Ships about the same share of supply each month, and favours the same counties."""

    share: float
    bias: Floats
    """Each county's claim, over its fair share."""
    share_noise: float = 0.025
    county_noise: float = 0.12

    def in_storm(self, hit: list[int]) -> "Habit":
        """The counties hit claim several times their usual part, at the cost of the others."""
        bias = self.bias.copy()
        bias[hit] *= STORM_CLAIM
        return replace(self, bias=bias)

    def plan(self, network: Network, supply: Floats, rng: Generator) -> Plan:
        """One month's shipments, in whole pounds."""
        share = np.clip(rng.normal(self.share, self.share_noise), 0, 1)
        claims = vary(network.shares * self.bias, self.county_noise, rng)
        return deliver(network, supply, np.floor(share * supply.sum() * claims / claims.sum()))


def deliver(network: Network, supply: Floats, pounds: Floats) -> Plan:
    """Each county's pounds by its shortest lane, and the transfers that those need."""
    miles = np.full_like(network.lane_miles, np.inf)
    lanes = tuple(np.transpose(network.lanes))
    miles[lanes] = network.lane_miles[lanes]
    if network.hub is not None:  # the hub cannot be restocked, so it serves only where no branch does
        miles[network.hub] += network.lane_miles.max()
    shipments = np.zeros_like(miles)
    shipments[miles.argmin(axis=0), np.arange(len(pounds))] = pounds
    return Plan(_restock(network, supply - shipments.sum(axis=1)), shipments)


def _restock(network: Network, spare: Floats) -> Floats:
    """Cover each facility's shortage from the hub first, then from the nearest branches that can."""
    transfers = np.zeros_like(network.transfer_miles)
    pairs = sorted(
        np.ndindex(transfers.shape), key=lambda p: (p[0] != network.hub, network.transfer_miles[p])
    )
    for origin, destination in pairs:
        pounds = np.minimum(spare[origin], -spare[destination]).clip(min=0)
        transfers[origin, destination] = pounds
        spare[origin] -= pounds
        spare[destination] += pounds
    return transfers
