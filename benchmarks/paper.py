"""The simulated north-carolina case beside the paper's results: `python -m benchmarks.paper`.

It prints the tables of docs/paper.md. The paper's figures are those of Hasnain, Sengul Orgut and Ivy (2021),
sections 5.1.3 to 5.3. Everything else is solved here, from the case's files.
"""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from tabulate import tabulate

from dagster_project.planning.figures import plan_figures
from dagster_project.text.wording import dollars, percent
from solvers.criteria import plan_region, raw_criteria, scale
from solvers.drift.thresholds import Rule
from solvers.elicit import algorithm_1
from solvers.plans import Bounds, binding_limits, optimal_plan
from solvers.policy_map import policy_map
from solvers.sensitivity import Month, read_alone, region_sizes, with_holding_cost
from solvers.values import Plan, PolicyMap, SolverOptions, Triple
from tests.solvers.cases import months

OPTIONS = SolverOptions()
STEP = 0.01
MONTHS = ["July", "August", "September", "October", "November", "December"]
MONTHS += ["January", "February", "March", "April", "May", "June"]

POLICIES, REGION_SIZES = 153, (469, 2245, 1972, 465)
NAMED_WEIGHTS = [  # the weights, their month, where the paper names them, and its region for them
    ((0.09, 0.89, 0.02), "July", "5.1.3", 2),
    ((0.15, 0.65, 0.20), "July", "5.1.3", 3),
    ((0.05, 0.06, 0.89), "July", "5.1.3", 4),
    ((0.06, 0.05, 0.89), "July", "5.1.3", 4),
    ((0.43, 0.37, 0.20), "July", "Figure 7", 2),
    ((0.10, 0.46, 0.44), "July", "Figure 7", 3),
    ((0.29, 0.13, 0.58), "July", "5.2, elicited", 4),
    ((0.30, 0.13, 0.57), "July", "5.2, elicited", 4),
    ((0.43, 0.12, 0.45), "July", "5.2, elicited", 4),
    ((0.22, 0.10, 0.68), "December", "5.3, elicited", 4),
    ((0.23, 0.10, 0.67), "December", "5.3, elicited", 4),
    ((0.24, 0.10, 0.66), "December", "5.3, elicited", 4),
    ((0.24, 0.11, 0.65), "December", "5.3, elicited", 4),
    ((0.25, 0.10, 0.65), "December", "5.3, elicited", 4),
]
FIGURE_7 = {  # MPIN, deviation, millions of pounds left and transport cost; None is what was done
    (0.43, 0.37, 0.20): ((9.19, 9.19), (0, 0), 0, 299_052),
    (0.10, 0.46, 0.44): ((0, 17.7), (0, 1), 0, 124_160),
    (0.29, 0.13, 0.58): ((0, 8.48), (0.08, 1), 1.18, 174_883),
    None: ((3.6, 15.35), (0.04, 0.67), 1.88, 288_140),
}
VARIANTS = [  # the objective, weights that stand for it, the bounded criterion, and the paper's threshold
    ("equity and effectiveness", (0.5, 0.5, 0), "efficiency", 0.257),
    ("effectiveness and efficiency", (0, 0.5, 0.5), "equity", 0.532),
    ("effectiveness", (0, 1, 0), "efficiency", 0.0208),
    ("effectiveness", (0, 1, 0), "equity", 0.07),
]
BOUND_ON = {"equity": "max_inequity_lbs", "efficiency": "max_cost_usd"}
EPSILON = 0.07


def month(name: str) -> Month:
    problem, actual, _ = months("north-carolina")[MONTHS.index(name)]
    return Month(problem, actual, problem.supply)


@cache
def map_of(name: str) -> PolicyMap:
    return policy_map(month(name).problem, STEP, OPTIONS)


def observed(name: str) -> Triple:
    problem = month(name).problem
    return scale(raw_criteria(problem.network, problem.supply, month(name).actual), problem.nadirs)


def best_plan(name: str, weights: Sequence[float]) -> Plan:
    return optimal_plan(month(name).problem, Triple(*weights), OPTIONS)


def written(weights: Iterable[float]) -> str:
    return ", ".join(f"{weight:.2f}" for weight in weights)


def markdown(header: list[str], rows: Iterable[Sequence[object]]) -> str:
    return tabulate(rows, header, tablefmt="github", disable_numparse=True)


def regions_table() -> str:
    labels = ["Distinct policies", *(f"Weights in Region {region}" for region in (1, 2, 3, 4))]
    here = [int(map_of("July").policy_id.max()), *region_sizes(map_of("July"))]
    rows = zip(labels, [POLICIES, *REGION_SIZES], here, strict=True)
    return markdown(
        ["July 2017", "paper", "here", "difference"],
        [(label, f"{theirs:,}", f"{ours:,}", f"{ours - theirs:+,}") for label, theirs, ours in rows],
    )


def named_weights_table() -> str:
    rows = [
        (written(weights), name, source, region, plan_region(month(name).problem, best_plan(name, weights)))
        for weights, name, source, region in NAMED_WEIGHTS
    ]
    return markdown(["weights", "month", "named in", "region in the paper", "region here"], rows)


def plans_table() -> str:
    def cells(mpin: Sequence[float], deviation: Sequence[float], left: float, cost: float) -> list[str]:
        spans = " to ".join(f"{end:.2f}" for end in mpin), " to ".join(map(percent, deviation))
        return [*spans, f"{left:.2f}", dollars(cost)]

    rows = []
    for weights, theirs in FIGURE_7.items():
        july = month("July")
        ours = plan_figures(july.problem, best_plan("July", weights) if weights else july.actual)
        mpin, deviation = ((ours[f"{name}_min"], ours[f"{name}_max"]) for name in ("mpin", "deviation"))
        rows.append([written(weights) if weights else "what was done", "paper", *cells(*theirs)])
        rows.append(["", "here", *cells(mpin, deviation, ours["left_lbs"] / 1e6, ours["cost_usd"])])
    return markdown(["plan", "", "MPIN", "deviation", "million lb left", "transport"], rows)


def bounds_table() -> str:
    problem, rows = month("July").problem, []
    for objective, weights, criterion, theirs in VARIANTS:
        bound = BOUND_ON[criterion]
        limit = binding_limits(problem, Triple(*weights), OPTIONS, Bounds(**{bound: 0.0}))[bound]
        ours = limit / getattr(problem.nadirs, criterion)
        rows.append((objective, written(weights), criterion, f"{theirs:g}", f"{ours:.4f}"))
    return markdown(["objective", "weights used here", "bound on", "paper", "here"], rows)


def elicitation_table() -> str:
    rows = []
    for name in ("July", "December"):
        theirs = [w for w, when, source, _ in NAMED_WEIGHTS if when == name and "elicited" in source]
        sets = [("paper", f"{EPSILON}" if name == "July" else "not stated", np.array(theirs))]
        for label, epsilon in (("here, the paper's epsilon", EPSILON), ("here, least epsilon", None)):
            result = algorithm_1(((map_of(m), observed(m)) for m in MONTHS[MONTHS.index(name) :]), epsilon)
            sets.append((label, f"{result.steps[0].epsilon}", result.weights))
        alone = read_alone(month(name), map_of(name), Rule())
        sets.append(("here, the monthly monitor", f"{alone.epsilon}", map_of(name).weights[alone.members]))
        for label, used, weights in sets:
            mean = written(weights.mean(axis=0)) if len(weights) else "none"
            rows.append((name, label, used, len(weights), mean))
    return markdown(["starting in", "", "epsilon", "weights kept", "their mean"], rows)


def sensitivity_table() -> str:
    july = month("July")
    branches = np.arange(len(july.problem.supply)) != july.problem.network.hub
    dearer = policy_map(with_holding_cost(july, branches, 0.2, OPTIONS).problem, STEP, OPTIONS)

    def changes(maps: Iterable[PolicyMap]) -> list[str]:
        ratios = np.array([region_sizes(policies) for policies in maps]) / region_sizes(map_of("July")) - 1
        ends = zip(ratios.min(axis=0), ratios.max(axis=0), strict=True)
        return [" to ".join(dict.fromkeys(f"{end:+z.0%}" for end in span)) for span in ends]

    rows = [
        ("Holding cost +20% at the branches", "paper", "-10%", "insignificant", "insignificant", "+8%"),
        ("", "here", *changes([dearer])),
        ("August to December", "paper", "within 1%", "within 1%", "within 1%", "-5%"),
        ("", "here", *changes(map(map_of, MONTHS[1:6]))),
    ]
    return markdown(["against July", "", "Region 1", "Region 2", "Region 3", "Region 4"], rows)


TABLES = {
    "Policies and regions": regions_table,
    "The paper's named weights": named_weights_table,
    "Four plans for July": plans_table,
    "Where a bound stops binding": bounds_table,
    "Elicited weights": elicitation_table,
    "Sensitivity": sensitivity_table,
}


def main() -> None:
    for title, table in TABLES.items():
        print(f"## {title}\n\n{table()}\n")


if __name__ == "__main__":
    main()
