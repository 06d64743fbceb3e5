"""Bottleneck counties, in rows and in words."""

from dagster_project.place_word import worded
from dagster_project.planning.situation import Situation
from dagster_project.text.wording import month_name, percent, pounds, rough_pounds
from dagster_project.warehouse.database import Row
from solvers.bottlenecks import STEP_LBS, Bottleneck, bottlenecks
from solvers.values import Network, SolverOptions

HEADER = ("county", "capacity_lbs", "gain_lbs")
GAIN = (
    f"Gain is how much less food would go beyond fair shares if a county could take {pounds(STEP_LBS)} more."
)
SHARED = (
    "First check whether another food bank, or agencies next door, serve such a county. "
    "If so, give its served_share or area in network/counties.csv."
)
NAMED = 5
"""The most counties that get a sentence."""


def bottleneck_rows(situation: Situation, options: SolverOptions, most: int | None = None) -> list[Row]:
    """Each county that has a capacity, best first. `sentence` is "" where more capacity would buy nothing."""
    problem = situation.problem
    capacity = problem.direct_lbs + problem.room_lbs
    return [
        {
            "county": problem.network.counties[one.county],
            "capacity_lbs": round(float(capacity[one.county]), 2),
            "gain_lbs": one.gain_lbs,
            "sentence": _sentence(problem.network, one),
        }
        for one in bottlenecks(problem, options, most)
    ]


def worth_telling(rows: list[Row]) -> list[Row]:
    """The first few of `bottleneck_rows` in which more capacity would buy something."""
    return [row for row in rows if row["sentence"]][:NAMED]


def summary(situation: Situation, rows: list[Row]) -> list[str]:
    """What `fairshare bottlenecks` says above its table."""
    month = month_name(situation.month)
    if not rows:
        return [
            worded(
                f"No county has a capacity in {month}. Give capacity_lbs in network/counties.csv, "
                "or add --capacity usual to go by what each has taken."
            )
        ]
    if told := worth_telling(rows):
        lines = [worded(f"Capacities keep some counties short in even the evenest plan for {month}.")]
        lines += [f"  {row['sentence']}" for row in told]
        lines.append(worded(SHARED))
    else:
        lines = [
            worded(f"No capacity keeps a county short of its fair share in the evenest plan for {month}.")
        ]
    if (left := situation.problem.supply.sum() - situation.problem.room_lbs.sum()) >= 1:
        lines.append(
            worded(
                f"Counties lack the capacity for {rough_pounds(left)}, so more anywhere gets more food out."
            )
        )
    return [*lines, *situation.notes, worded(GAIN)]


def _sentence(network: Network, one: Bottleneck) -> str:
    before, after = percent(one.share_before), percent(one.share_after)
    if one.more_lbs < 1 or before == "100%":
        return ""
    if before == after:  # a large county
        before, after = f"{one.share_before:.1%}", f"{one.share_after:.1%}"
    areas = network.areas or ()
    area = areas[one.county] if areas else None
    whom = f"its area, {area}," if area and areas.count(area) > 1 else "it"
    return (
        f"{rough_pounds(one.more_lbs)} more a month in {network.counties[one.county]} would bring {whom} "
        f"from {before} to {after} of its fair share."
    )
