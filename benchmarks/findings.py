"""A bank's months read as a run reads them, but in memory: working stock, the monitor, and the trade-offs."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers import trade_offs
from solvers.criteria import left_lbs
from solvers.drift.monitor import Evidence, Past, advance
from solvers.drift.thresholds import Rule
from solvers.nadirs import nadirs
from solvers.policy_map import policy_map
from solvers.stock import Balance, allowance_days, daily_lbs, spread_debts, working_lbs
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


class Reader:
    """Reads one network's histories with `working_stock_days = "usual"`. Equal months share their solves."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._maps: dict[bytes, tuple[Floats, PolicyMap]] = {}
        self._costs: dict[bytes, tuple[trade_offs.Evenness, trade_offs.Costs]] = {}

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

    def read(self, records: list[Record]) -> list[Finding]:
        balances: list[Balance] = []
        history: list[Past] = []
        costs: dict[int, list[trade_offs.Costs]] = {}
        findings = []
        for opening, donated, plan, waste, direct in records:
            closing, shipped = left_lbs(opening + donated, plan) - waste, float(plan.shipments.sum())
            balances.append(Balance(shipped, float(opening.sum()), float(closing.sum())))
            allowance = (allowance_days(balances, "usual") or 0.0) * daily_lbs(balances)
            working = working_lbs(closing, allowance)
            supply = opening + donated - working
            problem, policies = self.solved(spread_debts(supply), direct)
            recorded = replace(problem, supply=supply)
            evidence = replace(Evidence.of(recorded, plan, policies), working_lbs=float(working.sum()))
            found = advance(history, evidence, RULE)
            history.append(Past(evidence, found))

            even, month_costs = self._priced(recorded, plan)
            episode = costs.setdefault(found.episode, [])
            episode.append(month_costs)
            share = trade_offs.saving(episode[-trade_offs.MONTHS :]).share
            uneven = trade_offs.unevenness(even.avoidable_share, share, found.region, RULE)
            shippable = float(supply.sum()) * policies.most_shipped
            left = trade_offs.leftovers(shipped, shippable, float(waste.sum()), None, found.region, RULE)
            miles = trade_offs.miles(problem, policies, found.members, found.region, uneven, left)
            findings.append(Finding(problem, found.region, uneven, left, *miles))
        return findings

    def _priced(self, problem: Problem, plan: Plan) -> tuple[trade_offs.Evenness, trade_offs.Costs]:
        key = np.r_[problem.supply, plan.shipments.ravel(), problem.direct_lbs].round(3).tobytes()
        if key not in self._costs:
            even = trade_offs.evenness(problem, plan, OPTIONS)
            _, same, least = trade_offs.routing_costs(problem, plan, OPTIONS)
            self._costs[key] = even, trade_offs.Costs(even.cost_usd, same, least)
        return self._costs[key]
