"""A bank's months read as a run reads them, but in memory: working stock, the monitor, and the trade-offs."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers import trade_offs
from solvers.criteria import left_lbs
from solvers.drift.monitor import Elicitation, Evidence, Past, advance
from solvers.drift.thresholds import Rule
from solvers.drift.transport import Transport, last_leg_map
from solvers.nadirs import nadirs
from solvers.policy_map import policy_map
from solvers.stock import Balance, allowed_lbs, spread_debts, working_lbs
from solvers.values import Floats, Network, Plan, PolicyMap, Problem, SolverOptions, Triple

OPTIONS, RULE, STEP = SolverOptions(), Rule(), 0.01


class Record(NamedTuple):
    """One month. Pounds are by facility, but for direct food."""

    opening: Floats
    donated: Floats
    plan: Plan
    waste: Floats
    direct: Floats | None = None


class Finding(NamedTuple):
    problem: Problem
    region: int
    unevenness: str
    leftovers: str
    equity_miles: trade_offs.Miles
    effectiveness_miles: trade_offs.Miles
    elicited: Elicitation


class Reader:
    """Reads one network's histories with `working_stock_days = "usual"`. Equal months share their solves."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._maps: dict[bytes, tuple[Floats, PolicyMap]] = {}
        self._priced: dict[bytes, Transport] = {}

    def solved(self, supply: Floats, direct: Floats | None = None) -> tuple[Problem, PolicyMap]:
        """Nadirs grow with the pounds and the map does not, so only the proportions are solved."""
        total = supply.sum()
        key = (np.r_[supply, [] if direct is None else direct] / total).round(9).tobytes()
        if key not in self._maps:
            worst = nadirs(self.network, supply, OPTIONS, direct)
            policies = policy_map(Problem(self.network, supply, worst, direct=direct), STEP, OPTIONS)
            self._maps[key] = np.array(worst) / total, policies
        per_lb, policies = self._maps[key]
        return Problem(self.network, supply, Triple(*per_lb * total), direct=direct), policies

    def read(self, records: list[Record], *, shipments_only: bool = False) -> list[Finding]:
        """With `shipments_only`, each facility is taken to be given what it ships, as in a run."""
        balances: list[Balance] = []
        history: list[Past] = []
        findings = []
        for opening, donated, plan, waste, direct in records:
            if shipments_only:
                plan = Plan(0 * plan.transfers, plan.shipments)
                opening, donated, waste = 0 * opening, plan.shipments.sum(axis=1), 0 * waste
            closing, shipped = left_lbs(opening + donated, plan) - waste, float(plan.shipments.sum())
            balances.append(Balance(shipped, float(opening.sum()), float(closing.sum())))
            allowance = allowed_lbs(balances, "usual") or 0.0
            working = working_lbs(closing, allowance)
            supply = opening + donated - working
            problem, policies = self.solved(spread_debts(supply), direct)
            recorded = replace(problem, supply=supply)
            last_leg = shipments_only and len(supply) > 1
            transport = self._transport(recorded, plan, last_leg)
            evidence = replace(
                Evidence.of(recorded, plan, policies, transport),
                working_lbs=float(working.sum()),
                shipments_only=shipments_only,
                last_leg_map=last_leg_map(problem, plan, STEP, OPTIONS) if last_leg else None,
            )
            found = advance(history, evidence, RULE)
            history.append(Past(evidence, found))

            assert found.thrift
            avoidable, region = transport.evenness.avoidable_share, found.region
            uneven = trade_offs.unevenness(
                avoidable, found.thrift.traded_share, region, RULE, found.thrift.traded
            )
            shippable = float(supply.sum()) * policies.most_shipped
            left = trade_offs.leftovers(shipped, shippable, float(waste.sum()), None, region, RULE)
            miles = trade_offs.miles(problem, policies, found.members, region, uneven, left, found.basis)
            findings.append(Finding(problem, region, uneven, left, *miles, found))
        return findings

    def _transport(self, problem: Problem, plan: Plan, last_leg: bool) -> Transport:
        key = np.r_[problem.supply, plan.shipments.ravel(), problem.direct_lbs].round(3).tobytes()
        if key not in self._priced:
            self._priced[key] = Transport.of(problem, plan, OPTIONS, last_leg=last_leg)
        return self._priced[key]
