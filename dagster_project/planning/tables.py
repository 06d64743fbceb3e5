"""A proposed plan laid out for people: the same sentences and tables in the terminal and in a workbook."""

from typing import NamedTuple

from dagster_project.place_word import worded
from dagster_project.planning.bounds import bound_text
from dagster_project.planning.situation import NO_WEIGHTS, Priorities, Situation
from dagster_project.text.wording import month_name, percent, region_text, rough_dollars, weights_text
from dagster_project.warehouse.database import Row
from solvers.criteria import REGION_TOLERANCE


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
    "low_supply_lbs": OutputColumn("Low supply lb", 0),
    "high_supply_lbs": OutputColumn("High supply lb", 0),
    "transfers_in_lbs": OutputColumn("In lb", 0),
    "transfers_out_lbs": OutputColumn("Out lb", 0),
    "shipped_lbs": OutputColumn("Shipped lb", 0),
    "left_lbs": OutputColumn("Left lb", 0),
    "actual_left_lbs": OutputColumn("Actual left lb", 0),
    "inequity_lbs": OutputColumn("Inequity lb", 0),
    "usual_pounds": OutputColumn("Usual lb", 0),
    "pounds": OutputColumn("Plan lb", 0),
    "low_pounds": OutputColumn("If low lb", 0),
    "high_pounds": OutputColumn("If high lb", 0),
    "actual_pounds": OutputColumn("Actual lb", 0),
    "usual_lbs": OutputColumn("Usual lb", 0),
    "received_lbs": OutputColumn("Plan lb", 0),
    "difference_lbs": OutputColumn("Change lb", 0),
    "recent_lbs": OutputColumn("Recent lb", 0),
    "part_change": OutputColumn("Part moves %", 0),
    "low_received_lbs": OutputColumn("If low lb", 0),
    "high_received_lbs": OutputColumn("If high lb", 0),
    "direct_lbs": OutputColumn("Direct lb", 0),
    "fair_share_lbs": OutputColumn("Fair share lb", 0),
    "capacity_lbs": OutputColumn("Capacity lb", 0),
    "gain_lbs": OutputColumn("Gain lb", 0),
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
    "The plan knows no limit on trucks or storage, and none on a county that has no capacity.",
]
COLUMN_LEGENDS = {
    "usual_lbs": "Usual is the mean of the last 12 months, or of as many as there are.",
    "recent_lbs": "Recent is the mean of the last 3. Part moves compares a county's part of all the food "
    "with its part in those months.",
    "low_received_lbs": "If low and If high are the plan at the low and the high forecast.",
    "capacity_lbs": "A county can get more than its fair share when others are full.",
    "direct_lbs": "A county's pounds include its direct food. Shipments are only what your trucks carry.",
}


class Sheet(NamedTuple):
    title: str
    columns: list[OutputColumn]
    cells: list[list[str | float | None]]

    def rounded(self) -> list[Row]:
        return [
            {
                column.heading: round(cell, column.decimals) if isinstance(cell, float | int) else cell
                for column, cell in zip(self.columns, line, strict=True)
            }
            for line in self.cells
        ]


def sentences(proposal: Row, situation: Situation, priorities: Priorities) -> list[str]:
    """All that stands above a plan's tables: its headlines, then its notes."""
    return list(dict.fromkeys([*headlines(proposal, situation, priorities), *proposal["notes"]]))


def headlines(proposal: Row, situation: Situation, priorities: Priorities) -> list[str]:
    """What the plan aims at, its food, how it compares with a usual month, its pace and its bounds."""
    month = month_name(situation.month)
    if (weights := priorities.weights) and proposal["by_weights"]:
        exact = ",".join(f"{weight:.4g}" for weight in weights)
        rounded = any(round(weight, 2) != round(weight, 9) for weight in weights)
        opening = [
            priorities.warning,
            f"The best plan for {month} lies in {_region(proposal)}.",
            f"Weights: {weights_text(weights)} ({priorities.source_text}{f': {exact}' * rounded}).",
        ]
    else:
        within = ", within its bounds" if proposal["bounds"] else ""
        target = " follows your target weights. It" if weights else ""
        opening = [f"The plan for {month}{target} {NO_WEIGHTS.source_text}{within}."]
    supply = situation.supply_text if situation.forecast else f"Supply: {situation.supply_text}"
    lines = [*opening, supply, _beside_usual(proposal, situation), proposal.get("pace")]
    return [*filter(None, lines), *map(bound_text, proposal["bounds"])]


def _region(proposal: Row) -> str:
    """The plan's region in words, which allow for capacities and direct food."""
    region, figures = proposal["region"], proposal["figures"]
    noise = max(REGION_TOLERANCE * proposal["supply_lbs"], 0.5)
    if region not in (2, 3):
        return region_text(region)
    food = worded("all food that counties can take") if figures["left_lbs"] > noise else "all food"
    if len(proposal["counties"]) == 1:
        return f"Region {region} ({food} is distributed)"
    even = "as evenly as can be" if figures["inequity_lbs"] > noise else "in fair shares"
    return f"Region {region} ({food} is distributed, {even if region == 2 else 'unevenly'})"


def _beside_usual(proposal: Row, situation: Situation) -> str:
    """A coming month's unevenness and cost against the usual, or "" where there is nothing to compare."""
    figures = proposal["figures"]
    if not (situation.is_next and situation.year and figures["shipped_lbs"]):
        return ""
    usual = situation.year.figures
    if not usual["shipped_lbs"] or len(proposal["counties"]) == 1:
        return ""
    as_usual = usual["cost_usd"] * figures["shipped_lbs"] / usual["shipped_lbs"]
    cost = (
        f"Transport would cost about {rough_dollars(figures['cost_usd'])}, "
        f"against {rough_dollars(as_usual)} at your usual cost per pound."
    )
    if situation.catch_up:  # which leaves fair shares on purpose
        return cost
    beyond = figures["inequity_lbs"] / 2 / (figures["shipped_lbs"] + proposal["direct_lbs"])
    return worded(
        f"{percent(beyond)} of the food would go to counties beyond their fair shares, "
        f"against {percent(usual['beyond_share'])} in a usual month. {cost}"
    )


def legend(proposal: Row) -> list[str]:
    """The sentences that explain the columns that a proposal has."""
    texts = [text for name, text in COLUMN_LEGENDS.items() if name in proposal["counties"][0]]
    return [worded(text) for text in (*texts, *LEGEND)]


def sheets(proposal: Row) -> list[Sheet]:
    """The tables that have rows, the summary first."""
    sides = {"Best plan": proposal, "What was done": proposal["actual"]}
    sides |= {"If supply is low": proposal.get("low"), "If supply is high": proposal.get("high")}
    summary = [{"plan": name} | side["figures"] for name, side in sides.items() if side]
    order = ["facilities", "transfers", "shipments", "counties"]
    if "usual_lbs" in proposal["counties"][0]:
        order.reverse()
    tables = {"Summary": summary} | {key.capitalize(): proposal[key] for key in order}
    if proposal.get("max_change"):
        tables["Counties"] = [
            row | {"part_change": row["part_change"] and 100 * row["part_change"]}
            for row in tables["Counties"]
        ]
    if _leftovers_unknown(proposal):
        summary[1]["left_lbs"] = None
        tables["Facilities"] = [row | {"actual_left_lbs": None} for row in tables["Facilities"]]
    return [sheet(title, rows) for title, rows in tables.items() if rows]


def sheet(title: str, rows: list[Row]) -> Sheet:
    """Rows as a table of the known columns that hold anything."""
    names = [name for name in COLUMNS if any(row.get(name) is not None for row in rows)]
    columns = [COLUMNS[name]._replace(heading=worded(COLUMNS[name].heading)) for name in names]
    return Sheet(worded(title), columns, [[row[name] for name in names] for row in rows])


def _leftovers_unknown(proposal: Row) -> bool:
    return bool(proposal["actual"] and proposal.get("shipments_only"))


def move_columns(proposal: Row) -> list[str]:
    """The header of `moves`. `--next` adds its columns at the end."""
    routes = proposal["shipments"][0] if proposal["shipments"] else {}
    return [*MOVE_COLUMNS, *(name for name in routes if name not in MOVE_COLUMNS)]


def moves(proposal: Row) -> list[Row]:
    """Every pound's course in one table, for CSV: transfers, shipments, and what each facility keeps."""
    sides = ["", "low_", "high_", *["actual_"] * (not _leftovers_unknown(proposal))]
    kept = [
        {"origin": row["facility"]} | {f"{side}pounds": row.get(f"{side}left_lbs") for side in sides}
        for row in proposal["facilities"]
    ]
    kinds = {"transfer": proposal["transfers"], "shipment": proposal["shipments"], "left": kept}
    return [
        {"kind": kind} | {name: round(v, 2) if isinstance(v, float) else v for name, v in row.items()}
        for kind, rows in kinds.items()
        for row in rows
    ]
