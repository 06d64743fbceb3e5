"""A plan in a manager's units."""

import numpy as np

from dagster_project.text.wording import LBS_PER_MEAL
from dagster_project.warehouse.database import Row
from solvers.criteria import fair_shares, raw_criteria
from solvers.values import Floats, Network, Plan, Problem


def service_by_county(network: Network, plan: Plan, direct: Floats | None = None) -> dict[str, Floats]:
    """The columns of county_service, for a plan that was not carried out."""
    received = plan.shipments.sum(axis=0) + (0 if direct is None else direct)
    fair = fair_shares(network, received)
    in_area, area_fair, people = (
        network.by_area(values)[network.area_index] for values in (received, fair, network.people_in_need)
    )
    return {
        "received_lbs": received,
        "fair_share_lbs": fair,
        "mpin": np.divide(in_area, LBS_PER_MEAL * people, out=np.zeros_like(fair), where=people > 0),
        "deviation": np.divide(
            np.abs(in_area - area_fair), area_fair, out=np.zeros_like(fair), where=area_fair > 0
        ),
    }


def plan_figures(problem: Problem, plan: Plan) -> Row:
    """The figures of a row of plan_comparisons."""
    service = service_by_county(problem.network, plan, problem.direct)
    raw = raw_criteria(problem.network, problem.supply, plan, problem.direct)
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
