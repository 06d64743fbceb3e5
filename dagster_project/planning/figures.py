"""A plan in a manager's units."""

import numpy as np

from dagster_project.text.wording import LBS_PER_MEAL
from dagster_project.warehouse.database import Row
from solvers.criteria import raw_criteria
from solvers.values import Floats, Network, Plan, Problem


def service_by_county(network: Network, plan: Plan) -> dict[str, Floats]:
    """The columns of county_service, for a plan that was not carried out."""
    received = plan.shipments.sum(axis=0)
    fair = network.shares * received.sum()
    return {
        "received_lbs": received,
        "fair_share_lbs": fair,
        "mpin": received / (LBS_PER_MEAL * network.people_in_need),
        "deviation": np.divide(np.abs(received - fair), fair, out=np.zeros_like(fair), where=fair > 0),
    }


def plan_figures(problem: Problem, plan: Plan) -> Row:
    """The figures of a row of plan_comparisons."""
    service = service_by_county(problem.network, plan)
    raw = raw_criteria(problem.network, problem.supply, plan)
    shipped = plan.shipments.sum()
    figures = {
        "mpin_min": service["mpin"].min(),
        "mpin_max": service["mpin"].max(),
        "deviation_min": service["deviation"].min(),
        "deviation_max": service["deviation"].max(),
        "shipped_lbs": shipped,
        "left_lbs": max(problem.supply.sum() - shipped, 0),
        "inequity_lbs": raw.equity,
        "cost_usd": raw.efficiency,
    }
    return {name: round(float(value), 6) for name, value in figures.items()}
