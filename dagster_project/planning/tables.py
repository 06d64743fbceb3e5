"""A proposed plan laid out for people: the same sentences and tables in the terminal and in a workbook."""

from typing import NamedTuple

from dagster_project.planning.bounds import bound_text
from dagster_project.planning.situation import Priorities, Situation
from dagster_project.text.wording import month_name, region_text, weights_text
from dagster_project.warehouse.database import Row


class OutputColumn(NamedTuple):
    heading: str
    decimals: int | None = None
    """None for text."""


COLUMNS = {
    "plan": OutputColumn("Plan"),
    "facility": OutputColumn("Facility"),
    "origin": OutputColumn("From"),
    "destination": OutputColumn("To"),
    "county": OutputColumn("County"),
    "supply_lbs": OutputColumn("Supply lb", 0),
    "transfers_in_lbs": OutputColumn("In lb", 0),
    "transfers_out_lbs": OutputColumn("Out lb", 0),
    "shipped_lbs": OutputColumn("Shipped lb", 0),
    "left_lbs": OutputColumn("Left lb", 0),
    "actual_left_lbs": OutputColumn("Actual left lb", 0),
    "inequity_lbs": OutputColumn("Inequity lb", 0),
    "pounds": OutputColumn("Plan lb", 0),
    "actual_pounds": OutputColumn("Actual lb", 0),
    "received_lbs": OutputColumn("Plan lb", 0),
    "fair_share_lbs": OutputColumn("Fair share lb", 0),
    "mpin": OutputColumn("MPIN", 2),
    "actual_received_lbs": OutputColumn("Actual lb", 0),
    "actual_mpin": OutputColumn("Actual MPIN", 2),
    "miles": OutputColumn("Miles", 1),
    "cost_usd": OutputColumn("Transport $", 0),
    "mpin_min": OutputColumn("Lowest MPIN", 2),
    "mpin_max": OutputColumn("Highest MPIN", 2),
}
MOVE_COLUMNS = ("kind", "origin", "destination", "pounds", "actual_pounds", "miles", "cost_usd")
LEGEND = [
    "MPIN is meals per person in need. Inequity adds up how far each county is from its fair share.",
    "The plan knows no limit on trucks, storage or what a county can take.",
]


class Sheet(NamedTuple):
    title: str
    columns: list[OutputColumn]
    cells: list[list[str | float]]

    def rounded(self) -> list[Row]:
        return [
            {
                column.heading: cell if isinstance(cell, str) else round(cell, column.decimals)
                for column, cell in zip(self.columns, line, strict=True)
            }
            for line in self.cells
        ]


def sentences(proposal: Row, situation: Situation, priorities: Priorities) -> list[str]:
    exact = ",".join(f"{weight:.4g}" for weight in priorities.weights)
    rounded = any(round(weight, 2) != round(weight, 9) for weight in priorities.weights)
    return [
        f"The best plan for {month_name(situation.month)} lies in {region_text(proposal['region'])}.",
        f"Weights: {weights_text(priorities.weights)} ({priorities.source_text}{f': {exact}' * rounded}).",
        f"Supply: {situation.supply_text}",
        *map(bound_text, proposal["bounds"]),
        *proposal["notes"],
    ]


def sheets(proposal: Row) -> list[Sheet]:
    """The tables that have rows, the summary first."""
    sides = {"Best plan": proposal, "What was done": proposal["actual"]}
    tables = {"Summary": [{"plan": name} | side["figures"] for name, side in sides.items() if side]}
    tables |= {
        key.capitalize(): proposal[key] for key in ("facilities", "transfers", "shipments", "counties")
    }
    result = []
    for title, rows in tables.items():
        if rows:
            names = [name for name in COLUMNS if name in rows[0]]
            result.append(
                Sheet(title, [COLUMNS[n] for n in names], [[row[n] for n in names] for row in rows])
            )
    return result


def moves(proposal: Row) -> list[Row]:
    """Every pound's course in one table, for CSV: transfers, shipments, and what each facility keeps."""
    kept = [
        {"origin": row["facility"], "pounds": row["left_lbs"], "actual_pounds": row.get("actual_left_lbs")}
        for row in proposal["facilities"]
    ]
    kinds = {"transfer": proposal["transfers"], "shipment": proposal["shipments"], "left": kept}
    return [
        {"kind": kind} | {name: round(v, 2) if isinstance(v, float) else v for name, v in row.items()}
        for kind, rows in kinds.items()
        for row in rows
    ]
