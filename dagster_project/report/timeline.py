"""Charts over the months, laid out here and drawn by templates/timeline.html, so that they need no script.

A chart is a stack of lanes over one axis. In a path, x counts months and y runs down from 0 to 100.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from dagster_project.months import add_months
from dagster_project.report.figures import span
from dagster_project.report.notes import note_text
from dagster_project.text import findings
from dagster_project.text.wording import CRITERIA, percent, rough, rough_dollars, rough_pounds
from dagster_project.warehouse.database import Row

AIMS = {"equity": "Fair shares", "effectiveness": "Getting food out", "efficiency": "Low cost"}
_REGIONS = {1: "no food out", 2: "fair shares", 3: "uneven", 4: "food left"}
_TICKS = {1: 5, 2: 10, 3: 15, 6: 30, 12: 90, 24: 180, 60: 450}
"""The months between ticks, for an axis of up to so many months."""


class Point(NamedTuple):
    """A month in a lane: its value, and the range around it. A `high` of infinity is open above."""

    value: float | None
    low: float | None
    high: float | None
    text: str


class Lane(NamedTuple):
    name: str
    aside: str
    latest: str
    top: str
    line: str
    band: str
    open_band: str
    bound: str
    """The lower ends of the ranges that are open above."""
    target: float | None
    texts: list[tuple[int, str]]
    """Each month's place and figure."""

    @property
    def is_drawn(self) -> bool:
        return bool(self.line or self.band or self.open_band)


class Mark(NamedTuple):
    """Something that lasts from the month `start` for `months` months."""

    start: int
    months: int
    text: str
    kind: str = ""


class Timeline:
    """The axis of a page's charts, with its alerts and notes. `history` ends with the page's month."""

    def __init__(self, history: list[Row], alerts: Mapping[date, str], notes: Sequence[Row]) -> None:
        self.history, self.first = history, history[0]["month"]
        self.places = [self._place(row["month"]) for row in history]
        self.months = self.places[-1] + 1
        self.alerts = [Mark(self._place(month), 1, title) for month, title in alerts.items()]
        self.notes = [mark for mark in map(self._note, notes) if mark.months > 0]

    def _place(self, month: date) -> int:
        return (month.year - self.first.year) * 12 + month.month - self.first.month

    def _note(self, note: Row) -> Mark:
        start = max(self._place(note["month"]), 0)
        end = min(self._place(note["to_month"] or note["month"]) + 1, self.months)
        return Mark(start, end - start, note_text(note), "exceptional" * note["exceptional"])

    @property
    def ticks(self) -> list[Mark]:
        """The months that are named on the axis."""
        every = next((step for step, most in _TICKS.items() if self.months <= most), 120)
        months = ((at, add_months(self.first, at)) for at in range(self.months))
        return [
            Mark(at, 1, f"{month:%Y}" if every >= 12 else f"{month:%b %Y}")
            for at, month in months
            if (month.year * 12 + month.month - 1) % every == 0
        ]

    def regions(self) -> dict[str, list[Mark]]:
        """The runs of months in one region: of the weights, where they are a finding, and of the result."""
        aims = [
            row["weights_region"]
            if findings.weights_are_a_finding(row) and not row.get("collapsed")
            else None
            for row in self.history
        ]
        return {"Aim": self._runs(aims), "Result": self._runs([row["region"] for row in self.history])}

    def _runs(self, regions: list[int | None]) -> list[Mark]:
        marks = []
        for region, run in groupby(zip(self.places, regions, strict=True), lambda month: month[1]):
            places = [place for place, _ in run]
            if region:
                marks.append(Mark(places[0], places[-1] + 1 - places[0], _REGIONS[region], str(region)))
        return marks

    def priorities(self, idle: Sequence[str], target: Sequence[float] | None) -> list[Lane]:
        """A lane for each weight. Where leftovers are not known, equity in miles replaces theirs."""
        lanes = []
        for at, name in enumerate(CRITERIA):
            if name != "effectiveness" or findings.stock_is_known(self.history[-1]):
                points = [_weight(row, name, name in idle) for row in self.history]
                lanes.append(self._lane(AIMS[name], name, points, 1, percent, target[at] if target else None))
        miles = [_equity_miles(row) for row in self.history]
        if len(lanes) < len(CRITERIA) and any(point.low is not None for point in miles):
            lanes.insert(0, self._lane("Fair shares are worth", "", miles, _top(miles, 10), rough))
        return lanes

    def outcomes(self) -> list[Lane]:
        """A lane each for the food that went out, its unevenness and its cost."""

        def lane(
            name: str, aside: str, values: list[float], text: Callable[[float], str], least: float
        ) -> Lane:
            points = [Point(value, None, None, text(value)) for value in values]
            return self._lane(name, aside, points, _top(points, least), text)

        history = self.history
        return [
            lane("Food delivered", "", [findings.received_lbs(row) for row in history], rough_pounds, 10),
            lane(
                "Beyond fair shares",
                "lower is fairer",
                [row["inequity_share"] for row in history],
                percent,
                0.1,
            ),
            lane("Transport cost", "an estimate", [row["cost_usd"] for row in history], rough_dollars, 10),
        ]

    def _lane(
        self,
        name: str,
        aside: str,
        points: list[Point],
        top: float,
        text: Callable[[float], str],
        target: float | None = None,
    ) -> Lane:
        def y(value: float) -> str:
            return f"{100 - 100 * min(value / top, 1):.1f}"

        line, band, open_band, bound, joined = "", "", "", "", None
        for at, point in zip(self.places, points, strict=True):
            if point.value is not None:
                line += f"{'L' if joined == at else 'M'}{at + 0.5} {y(point.value)}h0"
                joined = at + 1
            if point.low is not None and point.high is not None:
                bar = f"M{at} {y(point.low)}h1V{y(point.high)}h-1z"
                if math.isinf(point.high):
                    open_band, bound = open_band + bar, f"{bound}M{at} {y(point.low)}h1"
                else:
                    band += bar
        texts = [
            (at, f"{row['month']:%b %Y}: {point.text}")
            for at, row, point in zip(self.places, self.history, points, strict=True)
        ]
        return Lane(name, aside, points[-1].text, text(top), line, band, open_band, bound, target, texts)


def _weight(row: Row, name: str, is_idle: bool) -> Point:
    """The range wherever one can be worked out, and the mean only where it is a finding."""
    if is_idle or (name == "effectiveness" and not findings.stock_is_known(row)):
        return Point(None, None, None, "cannot be told")
    mean, low, high = (row[f"w_{name}{end}"] for end in ("", "_min", "_max"))
    is_finding = findings.weights_are_a_finding(row) and not row.get("collapsed")
    return Point(mean if is_finding else None, low, high, span(percent(low), percent(high)))


def _equity_miles(row: Row) -> Point:
    if not (bounds := findings.miles_range(row, "equity")):
        return Point(None, None, None, "cannot be told")
    low, high = bounds
    return Point(None, low, math.inf if high is None else high, findings.in_miles(low, high))


def _top(points: list[Point], least: float) -> float:
    """A round number for the top of a lane, with room above a range that is open."""
    ends = [
        2 * (point.low or 0) if point.high == math.inf else point.high or point.value or 0 for point in points
    ]
    most = max(least, *ends)
    unit = 10.0 ** math.floor(math.log10(most))
    return next(step * unit for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if step * unit >= most)
