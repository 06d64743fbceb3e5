"""Each control total beside the pounds that were read, and where a gap between them seems to lie."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from itertools import combinations
from math import fsum, isclose

import pandas as pd

from dagster_project.months import add_months
from dagster_project.steps.expectations import suite_file
from dagster_project.steps.facts.days import MonthDays
from dagster_project.steps.facts.holidays import is_holiday
from dagster_project.text.wording import listed, month_name, pounds, rough_pounds
from dagster_project.warehouse.database import Database, Row, sql_file

_RATIOS: dict[float, str] = {
    2: "That is twice as much, so the lines seem to be in the inbox twice.",
    2.20462: "That is the ratio of pounds to kilograms: one of the two seems to be in the wrong unit.",
    1.2: "That is the ratio of pounds to meals: one of the two may be in meals.",
    **dict.fromkeys((1e1, 1e2, 1e3), "A digit or a decimal mark seems to have slipped in one of the two."),
}
_PARTS = {
    "rejected": "That is the weight of the lines that could not be used: see the table rejected_rows.",
    "repeated": "That is the weight of the lines that repeat another: the export may hold them twice.",
    "negative": "That is the weight of the negative lines, such as returns. Your report may lack them.",
    "file": "That is the weight of {name}: your report may leave it out, or another file may repeat it.",
    "facility": "That is the weight of the lines at {name}, which your report may leave out.",
    "category": 'That is the weight of the category "{name}". If it is not food, drop it with `skip`.',
    "destination": "That is the weight of the lines to {name}, which your report may leave out.",
    "day": "That is the weight of the lines of {name}: they may be there twice, or belong to another month.",
    "line": "That is the weight of {name}: check that line.",
}
"""By the parts of sql/checks/control_gap.sql."""
_UNEXPLAINED = (
    "No one file, day or place accounts for it. Check the total, and that your report has the same dates, "
    "the same weight (gross or net) and the same lines, such as those that `skip` drops."
)
_MOST_OF_THE_GAP = 0.7


def control_frame(db: Database, months: list[date], awaited: Collection[tuple[date, str]]) -> pd.DataFrame:
    """One row for each control total of these months, but for the months and kinds whose export is `awaited`.

    A month's totals for the whole bank come before those for a county, and the largest gap first.
    """
    stated = db.rows("FROM control_totals WHERE month IN $months::DATE[] ORDER BY ALL", months=months)
    rows = [row for row in stated if (row["month"], row["kind"]) not in awaited]
    parts = defaultdict(list)
    for part in db.rows(sql_file("checks/control_totals"), months=[r["month"] for r in rows]) if rows else []:
        parts[part["month"], part["kind"]].append(part)
    for row in rows:
        read, without = _reading(parts[row["month"], row["kind"]], row)
        gap = round(read - row["pounds"], 6)
        what = "stock counts" if row["kind"] == "inventory" else row["kind"]
        row |= {"what": what + (f" to {row['county']}" if row["county"] else "") + without, "lead": ""}
        row |= {
            "read_lbs": read,
            "gap_lbs": gap,
            "gap": f"{pounds(abs(gap))} {'more' if gap > 0 else 'less'}",
        }
        # A report in whole pounds may be half a pound off, however small the total.
        row["off_share"] = abs(gap) / max(row["pounds"], 1) if abs(gap) > 0.5 else 0.0
    rows.sort(key=lambda row: (row["month"], bool(row["county"]), -abs(row["gap_lbs"])))
    limit = suite_file("control_totals")["expectations"][0]["kwargs"]["max_value"]
    off = [row for row in rows if row["off_share"] > limit]
    for month in {row["month"] for row in off}:
        first, *others = (row for row in off if row["month"] == month)
        first["lead"] = next(_leads(db, first, others), _UNEXPLAINED)
    frame = pd.DataFrame(rows) if rows else pd.DataFrame({"month": []})
    return frame.astype({"month": "datetime64[s]"})


def _reading(parts: list[Row], total: Row) -> tuple[float, str]:
    """The pounds that were read, and the words for what that leaves out.

    Banks' reports differ in whether they count waste, food sent outside and direct food. So a reading without
    some of those stands if it is far nearer to the total than the whole is.
    """
    parts = [part for part in parts if total["county"] in (None, part["destination"])]
    whole = fsum(part["pounds"] for part in parts)
    optional = {
        "waste": fsum(p["pounds"] for p in parts if p["destination_type"] == "waste" and not p["direct"]),
        "food sent outside": fsum(
            p["pounds"] for p in parts if p["destination_type"] == "outside" and not p["direct"]
        ),
        "direct food": fsum(p["pounds"] for p in parts if p["direct"]),
    }
    readings = {
        names: whole - sum(optional[name] for name in names)
        for size in range(len(optional) + 1)
        for names in combinations(optional, size)
    }
    without = min(readings, key=lambda names: abs(readings[names] - total["pounds"]))
    if without and abs(readings[without] - total["pounds"]) < abs(whole - total["pounds"]) / 4:
        return round(readings[without], 6), f", without {listed(without)},"
    return round(whole, 6), ""


def _leads(db: Database, total: Row, others: list[Row]) -> Iterator[str]:
    """Where the gap from this total may lie, the surest lead first. `others` are also off in its month."""
    read, stated, gap = total["read_lbs"], total["pounds"], total["gap_lbs"]
    if not read:
        yield "The month has no such lines. Add their export, or check the total's month and kind."
    for ratio, lead in _RATIOS.items():
        if isclose(read, stated * ratio, rel_tol=0.002) or (
            ratio != 2 and isclose(read * ratio, stated, rel_tol=0.002)
        ):
            yield lead
    counties = [row for row in others if row["county"] and row["kind"] == total["kind"]]
    gaps = listed([f"{row['county']} ({row['gap']})" for row in counties], most=3)
    if total["county"] and isclose(-gap, sum(row["gap_lbs"] for row in counties), rel_tol=0.05):
        yield f"The totals of {gaps} make up for it, so some lines seem to name the wrong place."
    if not total["county"] and sum(row["gap_lbs"] for row in counties) / gap >= _MOST_OF_THE_GAP:
        yield f"By your other control totals, the gap lies in {gaps}."
    subject = {name: total[name] for name in ("month", "kind", "county")}
    for part in db.rows(sql_file("checks/control_gap"), gap=gap, **subject):
        yield _PARTS[part["part"]].format(name=part["name"])
    yield from _departures(db.rows(sql_file("checks/control_usual"), **subject), total)


def _departures(rows: list[Row], total: Row) -> Iterator[str]:
    """Leads from how the month differs from the three before: its total, days or one place."""
    month, gap = total["month"], total["gap_lbs"]
    sums: dict[date, float] = defaultdict(float)
    for row in rows:
        sums[row["month"]] += row["pounds"] * (row["side"] == "at")
    if isclose(sums.get(last := add_months(month, -1), -1), total["pounds"], abs_tol=1):
        yield f"The control total is that of {month_name(last)}: check its month."
    days = {day for row in rows for day in row["days"]}
    had = sorted(day for day in days if day >= month)
    weekdays = {weekday for weekday, times in Counter(day.weekday() for day in had).items() if times > 1}
    empty = [
        d
        for d in MonthDays(month, {}).calendar
        if d.weekday() in weekdays and d not in days and not is_holiday(d)
    ]
    if len(had) > len(empty) > 0 and 0.4 < -gap / (len(empty) * total["read_lbs"] / len(had)) < 2:
        when = listed([str(day.day) for day in empty], most=8)
        yield f"There are no lines on {when} {month:%B}, which may hold it. Export those days again."
    earlier = sum(lbs for other, lbs in sums.items() if other < month)
    excess: dict[tuple[str, str], float] = defaultdict(float)
    for row in rows if earlier > 0 else []:
        usual = -total["pounds"] / earlier if row["month"] < month else 1
        excess[row["side"], row["name"]] += usual * row["pounds"]
    for side in ("to", "at"):
        places = {name: lbs / gap for (of, name), lbs in excess.items() if of == side and name}
        name = max(places, key=places.__getitem__, default="")
        rest = [abs(share) for other, share in places.items() if other != name]
        if rest and places[name] >= _MOST_OF_THE_GAP and max(rest) < places[name] / 2:
            yield (
                f"The gap seems to lie in the lines {side} {name}, which come to about "
                f"{rough_pounds(abs(places[name] * gap))} {'more' if gap > 0 else 'less'} than usual."
            )
