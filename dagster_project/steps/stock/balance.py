"""Each facility's balance of food in a month."""

from collections import defaultdict
from datetime import date
from math import fsum

from dagster_project.steps.stock.records import Records
from dagster_project.warehouse.database import Row
from dagster_project.warehouse.stock import total
from solvers.books import Books

_COLUMN_OF = {
    "donated": "donated_lbs",
    "returned": "returned_lbs",
    "outside": "outside_lbs",
    "transferred": "transfers_out_lbs",
    "shipped": "shipped_lbs",
    "waste": "waste_lbs",
}
_FLOWS = (*_COLUMN_OF.values(), "transfers_in_lbs", "direct_donated_lbs")
OUTFLOWS = ("shipped_lbs", "waste_lbs", "outside_lbs")


def balance(records: Records, month: date, shipments_only: bool) -> list[Row]:
    """The month's rows of `inventory`, as yet without working stock: a row for each facility that is open
    or has lines."""
    flows = _flows(records, month)
    counted, carried = ({}, {}) if shipments_only else _openings(records, month)

    def rows(direct_donated: dict[str, float]) -> list[Row]:
        return [
            _row(
                flows[name] | {"direct_donated_lbs": direct_donated.get(name, 0.0)},
                counted.get(name),
                carried.get(name),
            )
            | {"month": month, "facility": name, "shipments_only": shipments_only}
            for name in sorted(flows)
        ]

    twice: dict[str, float] = defaultdict(float)
    for row in records.direct_donations[month]:
        twice[row["facility"]] += row["pounds"]
    plain, netted = rows({}), rows(twice)
    # Equal weights are a coincidence if the facilities needed those donations for their own shipments.
    needed = total(netted, "unrecorded_lbs") - total(plain, "unrecorded_lbs")
    return netted if needed < 0.9 * sum(twice.values()) else plain


def _flows(records: Records, month: date) -> dict[str, dict[str, float]]:
    """By facility, the pounds that came and went."""
    flows: dict[str, dict[str, float]] = defaultdict(lambda: dict.fromkeys(_FLOWS, 0.0))
    flows |= {row["facility"]: dict.fromkeys(_FLOWS, 0.0) for row in records.open[month]}
    for row in records.flows[month]:
        if column := _COLUMN_OF.get(row["flow"]):
            flows[row["facility"]][column] = _sum(flows[row["facility"]][column], row["pounds"])
        if row["flow"] == "transferred":
            flows[row["destination"]]["transfers_in_lbs"] += row["pounds"]
    return flows


def _openings(records: Records, month: date) -> tuple[dict[str, float], dict[str, float]]:
    """By facility: its latest new count, brought up to the month's 1st; and its last closing stock."""
    since = records.carried_from(month)
    latest = {
        row["facility"]: row for row in records.counts if (since or date.min) < row["holds_from"] <= month
    }
    # Through months of shipments alone, as much is taken to have come in as went out.
    unknown = {earlier for earlier, rows in records.balances.items() if rows[0]["shipments_only"]}
    counted = {}
    for facility, count in latest.items():
        moves = records.moves[facility] if count["holds_from"] < month else []
        gains = [
            lbs
            for day, lbs in moves
            if count["holds_from"] <= day < month and day.replace(day=1) not in unknown
        ]
        counted[facility] = max(_sum(count["pounds"], *gains), 0.0)
    return counted, {row["facility"]: row["closing_lbs"] for row in records.balances[since]} if since else {}


def _row(flows: dict[str, float], counted: float | None, carried: float | None) -> Row:
    """One facility's pounds. No more food is taken to be unrecorded than keeps its closing stock at 0."""
    row: Row = {name: _sum(lbs) for name, lbs in flows.items()}
    row["donated_lbs"] = _sum(row["donated_lbs"], row["returned_lbs"], -row["direct_donated_lbs"])
    opening = counted if counted is not None else carried or 0.0
    recorded = _sum(opening, row["donated_lbs"], -row["outside_lbs"])
    left = _sum(opening, _gain(row))
    unrecorded = max(0.0, -left)
    return row | {
        "opening_lbs": opening,
        "counted": counted is not None,
        "adjustment_lbs": 0.0 if counted is None or carried is None else _sum(counted, -carried),
        "unrecorded_lbs": unrecorded,
        "supply_lbs": _sum(recorded, unrecorded),
        "closing_lbs": max(0.0, left),
        "working_lbs": 0.0,
        "unbalanced": False,
    }


def _gain(row: Row) -> float:
    """What came to a facility in the month, less what left it."""
    return _sum(
        total([row], "donated_lbs", "transfers_in_lbs"), -total([row], "transfers_out_lbs", *OUTFLOWS)
    )


def _sum(*pounds: float) -> float:
    return round(fsum(pounds), 6) + 0.0


def books_of(rows: list[Row], direct_lbs: float, exceptional: bool) -> Books:
    """A month's rows of `inventory`, added up for judging the books."""
    went_out, counted = total(rows, *OUTFLOWS), [row for row in rows if row["counted"]]
    return Books(
        came_in=total(rows, "donated_lbs"),
        went_out=went_out,
        drawn=sum(max(-_gain(row), 0) for row in rows),
        unrecorded=total(rows, "unrecorded_lbs"),
        counted=bool(counted) and 2 * total(counted, *OUTFLOWS) >= went_out,
        adjustment=sum(abs(row["adjustment_lbs"]) for row in rows),
        direct=0.0 if total(rows, "direct_donated_lbs") else direct_lbs,
        exceptional=exceptional,
    )
