"""The paper's Algorithm 1 on the stored months."""

from collections import Counter
from dataclasses import asdict, dataclass
from datetime import date
from functools import cache

import numpy as np

from dagster_project.errors import UsageError
from dagster_project.planning.caveats import Caveats, caveats
from dagster_project.planning.history import complete_month, complete_months
from dagster_project.text.wording import (
    columns,
    counted,
    listed,
    month_name,
    ranges_text,
    triple,
)
from dagster_project.warehouse.database import Database, Row
from dagster_project.warehouse.model_inputs import stored_policy_map
from solvers.elicit import Result, algorithm_1
from solvers.values import Floats, PolicyMap, Triple

MOST_SPELLED_OUT = 6


@dataclass(frozen=True)
class Narrowing:
    steps: list[Row]
    """A row for each month read, with the weights that the algorithm would end with there."""
    weights: list[Row]
    """The set it ends with."""
    sentences: list[str]


def narrow(db: Database, first: date | None, last: date | None, epsilon: float | None) -> Narrowing:
    """Algorithm 1 from `first` to `last`, or over all complete months. With no `epsilon`, `first` sets it."""
    months = _months(db, first, last)

    @cache
    def read(month: date) -> tuple[PolicyMap, Triple]:
        return stored_policy_map(db, month), triple(db.one("observed_criteria", month=month), "f")

    result = algorithm_1(map(read, months), epsilon)
    months = months[: len(result.steps)]
    steps = [
        {"month": month} | asdict(step) | _spread(algorithm_1(map(read, months[:count]), epsilon).weights)
        for count, (month, step) in enumerate(zip(months, result.steps, strict=True), 1)
    ]
    if result.outcome == "none_kept":
        least = algorithm_1([read(months[0])], None).steps[0].epsilon
        sentence = (
            f"No weights come within {epsilon:g} of {month_name(months[0])}. "
            f"Try --epsilon {least:g}, the least that keeps any."
        )
        return Narrowing(steps, [], [sentence])
    final = months[-2 if result.outcome == "nearly_convergent" else -1]
    policies = read(final)[0]
    region = dict(zip(map(tuple, policies.weights.tolist()), policies.region.tolist(), strict=True))
    weights = [columns("w", row) | {"region": region[tuple(row)]} for row in result.weights.tolist()]
    skipped = [row["month"] for row in db.select("month_status", status="skipped")]
    sentences = [_outcome(result, months), *_described(weights, steps[-1], final, caveats(db, final))]
    if passed := [month_name(month) for month in skipped if months[0] < month < months[-1]]:
        sentences.append(f"Passed over as skipped: {listed(passed)}.")
    return Narrowing(steps, weights, sentences)


def _months(db: Database, first: date | None, last: date | None) -> list[date]:
    complete = complete_months(db)
    first = complete_month(db, first or next(iter(complete), None))
    if last and last < first:
        raise UsageError(f"--to {last:%Y-%m} is before the first month, {first:%Y-%m}. Give a later one.")
    return [month for month in complete if first <= month <= (last or month)]


def _spread(weights: Floats) -> Row:
    row: Row = {}
    for suffix, reduce in (("", np.mean), ("_min", np.min), ("_max", np.max)):
        row |= columns("w", reduce(weights, axis=0).round(9).tolist() if len(weights) else [None] * 3, suffix)
    return row


def _outcome(result: Result, months: list[date]) -> str:
    last, left = month_name(months[-1]), counted(len(result.weights), "weight")
    if result.outcome == "converged":
        return f"Converged in {last}: one weight is left."
    if result.outcome == "nearly_convergent":
        return f"Nearly convergent: {last} emptied the set, so it ends with the {left} of the month before."
    return f"Not converged: {left} are left after {last}, the last month to read."


def _described(weights: list[Row], spread: Row, month: date, limits: Caveats) -> list[str]:
    lines = [] if limits.shipments_only else [f"Weights: {ranges_text(spread)}."]
    if lines and 1 < len(weights) <= MOST_SPELLED_OUT:
        spelled = [f"({', '.join(f'{w:g}' for w in triple(row, 'w'))})" for row in weights]
        lines.append(f"They are {listed(spelled, MOST_SPELLED_OUT)}.")
    regions = Counter(row["region"] for row in weights).most_common()
    where = [f"{count:,} in {limits.region(region)}" for region, count in regions]
    return [*lines, f"In {month_name(month)}: {listed(where)}.", *limits.sentences]
