"""The plan of `fairshare plan --next`, for the report and for the workbook beside it."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from dagster_project.folder import write_whole
from dagster_project.place_word import worded
from dagster_project.planning.bottlenecks import GAIN, NAMED, SHARED, bottleneck_rows, worth_telling
from dagster_project.planning.outlook import forecast_month, with_past_year
from dagster_project.planning.proposal import propose
from dagster_project.planning.situation import priorities
from dagster_project.planning.tables import Sheet, headlines, legend, sheet, sheets
from dagster_project.settings import Settings
from dagster_project.warehouse.database import Database, Row
from solvers.plans import NO_BOUNDS


@dataclass(frozen=True)
class NextMonth:
    month: date
    supply_lbs: float
    low_lbs: float
    high_lbs: float
    """These three are the bank's own food, less working stock."""
    direct_lbs: float
    left_lbs: float
    sentences: list[str]
    notes: list[str]
    counties: list[Row]
    """county, and usual, target, difference, direct, fair_share, capacity, low and high, each with _lbs.

    With a limit on the pace, recent_lbs and part_change too; else those are None.
    """
    bottlenecks: list[Row]
    """county, capacity_lbs, gain_lbs and sentence, best first."""
    sheets: list[Sheet]
    legend: list[str]
    max_change: float | None = None
    months_to_fair: int | None = None
    pace: str = ""
    """The one of the sentences that says how fast the plan moves, if any."""
    drawn_lbs: float = 0.0
    """The working stock that the plan at the low forecast ships besides `low_lbs`."""


def next_month(db: Database, settings: Settings) -> NextMonth:
    """The plan for the month after the latest complete one. With no complete month, it raises an error."""
    options, max_change = settings.model.solver_options, settings.planning.max_change
    situation = with_past_year(
        db, forecast_month(db, settings), usual=True, is_next=True, max_change=max_change
    )
    chosen = priorities(db, settings, situation.month, None, is_next=True)
    proposal = propose(situation, chosen, NO_BOUNDS, options)
    bottlenecks = worth_telling(bottleneck_rows(situation, options, most=NAMED))
    drawn = proposal["forecast"]["drawn_lbs"]
    return NextMonth(
        month=situation.month,
        supply_lbs=proposal["supply_lbs"],
        low_lbs=proposal["low"]["supply_lbs"] - drawn,
        high_lbs=proposal["high"]["supply_lbs"],
        direct_lbs=proposal["direct_lbs"],
        left_lbs=proposal["figures"]["left_lbs"],
        sentences=headlines(proposal, situation, chosen),
        notes=[note for note in proposal["notes"] if note != proposal["pace"]],
        counties=[_county(row) for row in proposal["counties"]],
        bottlenecks=bottlenecks,
        sheets=[*sheets(proposal), *([sheet("Bottlenecks", bottlenecks)] if bottlenecks else [])],
        legend=[*legend(proposal), *([worded(GAIN)] if bottlenecks else [])],
        max_change=max_change,
        months_to_fair=proposal["months_to_fair_shares"],
        pace=proposal["pace"],
        drawn_lbs=drawn,
    )


def _county(row: Row) -> Row:
    return {name: row[name] for name in ("county", "usual_lbs", "difference_lbs", "fair_share_lbs")} | {
        "target_lbs": row["received_lbs"],
        "low_lbs": row["low_received_lbs"],
        "high_lbs": row["high_received_lbs"],
        "direct_lbs": row.get("direct_lbs", 0.0),
        "capacity_lbs": row["capacity_lbs"],
        "recent_lbs": row.get("recent_lbs"),
        "part_change": row.get("part_change"),
    }


def write_next_month(path: Path, plan: NextMonth) -> Path | None:
    """Write the workbook, and return where it went, or None if nowhere.

    Windows will not replace a file that Excel has open, so the workbook then goes beside it.
    """
    from dagster_project.planning.workbook import workbook

    bottlenecks = [*(row["sentence"] for row in plan.bottlenecks), worded(SHARED)] if plan.bottlenecks else []
    words = [*plan.sentences, *plan.notes, *bottlenecks, *plan.legend]
    content, beside = workbook(words, plan.sheets), path.with_stem(f"{path.stem} (new)")
    for target in (path, beside):
        with suppress(PermissionError):
            write_whole(target, content)
            if target == path:
                with suppress(OSError):
                    beside.unlink(missing_ok=True)
            return target
    return None
