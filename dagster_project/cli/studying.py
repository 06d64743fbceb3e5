"""`fairshare elicit` and `fairshare sensitivity`: the paper's own analyses, on the published history."""

import math
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import click

from dagster_project.cli.options import MONTH, Parsed, folder_option, format_option
from dagster_project.cli.output import print_json, print_rows, say, show
from dagster_project.folder import Folder

CRITICAL_TEXT = (
    "Critical weights (Lemma 5). With no weight on equity, the least weight on effectiveness at which\n"
    "a facility keeps nothing, and the least at which all its food reaches counties. Blank means never."
)
_LEGEND = (
    "R1 to R4 count the grid's weights in each region. The region describes what was done, and the weights'\n"
    "region is where most weights that fit lie. They are matched to a best plan, or to the transport saved.\n"
)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def parse_epsilon(text: str) -> float | str:
    if text == "auto":
        return text
    if not 0 < (epsilon := _number(text)) < math.inf:
        raise ValueError(f"{text!r} is neither auto nor a number above 0, such as 0.07")
    return epsilon


def parse_changes(text: str) -> list[float]:
    """Read percentages, as fractions in ascending order. 0 is the month as recorded, which needs no trial."""
    percentages = {_number(part.strip().removesuffix("%")) for part in text.split(",")}
    if not all(-100 < percentage <= 10_000 for percentage in percentages):
        raise ValueError(
            "give percentages above -100 and up to 10000, with commas between, such as -10,10,25"
        )
    return sorted(percentage / 100 for percentage in percentages if percentage)


def _changes_option(name: str, default: str, what: str) -> Callable[[Any], Any]:
    kind, words = Parsed("PERCENTS", parse_changes), f"The changes to try in {what}. 0 for none."
    return click.option(name, type=kind, default=default, show_default=True, help=words)


@click.command()
@click.option("--from", "first", type=MONTH, help="The month to start in. Default: the first complete one.")
@click.option("--to", "last", type=MONTH, help="The last month to read. Default: the latest complete one.")
@click.option(
    "--epsilon",
    type=Parsed("E", parse_epsilon),
    help="How near a weight's plan must come to each scaled criterion, such as 0.07. auto is the least "
    "multiple of 0.01 that keeps any weight in the first month. Default: elicitation.epsilon, else auto.",
)
@click.option("--list", "list_weights", is_flag=True, help="Print the weights it ends with, a row each.")
@folder_option
@format_option
def elicit(
    first: date | None,
    last: date | None,
    epsilon: float | str | None,
    list_weights: bool,
    folder: Folder,
    output_format: str,
) -> None:
    """Narrow the weights month by month with the paper's Algorithm 1."""
    from dagster_project.planning.history import consulting
    from dagster_project.planning.narrowing import narrow

    with consulting(folder, say) as (db, settings):
        epsilon = epsilon or settings.elicitation.epsilon
        found = narrow(db, first, last, None if isinstance(epsilon, str) else epsilon)
    if list_weights:
        print_rows(found.weights, output_format, ["w_equity", "w_effectiveness", "w_efficiency", "region"])
    elif output_format == "table":
        rows = [row | {"month": f"{row['month']:%Y-%m}"} for row in found.steps]
        print_rows(rows, output_format, ["month", "epsilon", "set_size", "status"])
    else:
        print_rows(found.steps, output_format)
    (show if output_format == "table" else say)("\n".join(["", *found.sentences]))


@click.command()
@click.option("--month", type=MONTH, help="Default: the latest complete month.")
@_changes_option("--holding", "-20,-10,-5,5,10,20", "holding cost, at the hub and then at the branches")
@_changes_option("--donations", "-25,-10,10,25", "donations")
@_changes_option("--capacities", "-10,10,25", "the capacities that counties.csv states")
@click.option("--critical", is_flag=True, help="Print only each facility's critical weights.")
@folder_option
@format_option
def sensitivity(
    month: date | None,
    holding: list[float],
    donations: list[float],
    critical: bool,
    folder: Folder,
    output_format: str,
    capacities: Sequence[float] = (),
) -> None:
    """How a month's regions and weights move with holding costs, donations and capacities."""
    from dagster_project.planning.caveats import caveats
    from dagster_project.planning.history import complete_month, consulting, solving
    from dagster_project.planning.trials import HELD_FIXED, critical_rows, findings, read_study, study_rows

    with consulting(folder, say) as (db, settings):
        month = complete_month(db, month)
        thresholds, limits = critical_rows(db, month), caveats(db, month, as_published=False)
        study = read_study(db, settings, month, holding, donations, capacities)
    tell = show if output_format == "table" else say
    if not critical:
        with solving():
            trials = study_rows(study, settings, say)
        tell("\n".join([*findings(trials, len(thresholds), limits), ""]))
        if output_format == "json":
            print_json(
                {"month": month, "held_fixed": HELD_FIXED, "trials": trials, "critical_weights": thresholds}
            )
            return
        print_rows(trials if output_format == "csv" else list(map(_for_reading, trials)), output_format)
        tell("\n".join(["", *HELD_FIXED]))
        if output_format == "csv":
            return
        show(_LEGEND)
    tell(CRITICAL_TEXT)
    if study.base.inputs.problem.capacity is not None:
        tell(
            "These ignore capacities: once the nearest county is full, the next pound needs a higher weight."
        )
    if critical and limits.guessed:
        tell(limits.guessed)
    print_rows(thresholds, output_format)


def _for_reading(row: dict[str, Any]) -> dict[str, Any]:
    from dagster_project.planning.trials import trial_name
    from dagster_project.text.wording import CRITERIA

    cells = {
        "trial": trial_name(row) + " *" * row["poor_fit"],
        "shipped %": round(row["shipped_share"] * 100),
        **{f"R{region}": row[f"weights_in_region_{region}"] for region in (1, 2, 3, 4)},
        **{name: _with_range(row, f"w_{name}") for name in CRITERIA},
        "region": row["region"],
        "weights' region": row["weights_region"],
        "basis": row["basis"],
    }
    return cells | dict.fromkeys(["shipped %", "effectiveness"] if row["shipments_only"] else [])


def _with_range(row: dict[str, Any], column: str) -> str:
    return f"{row[column]:.2f} ({row[f'{column}_min']:.2f}-{row[f'{column}_max']:.2f})"
