"""`fairshare plan` and `fairshare bottlenecks`."""

from __future__ import annotations

import io
import math
import re
from contextlib import redirect_stdout
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click

from dagster_project.cli.options import MONTH, Parsed, folder_option, format_option
from dagster_project.cli.output import print_json, print_rows, say, show
from dagster_project.errors import FairshareError, UsageError
from dagster_project.folder import Folder, write_whole

if TYPE_CHECKING:
    from dagster_project.warehouse.database import Row
    from solvers.values import Triple

FILE_FORMATS = {".xlsx": "workbook", ".csv": "csv", ".json": "json"}


def parse_weights(text: str) -> Triple:
    """Read `0.43,0.37,0.2`, or the percentages that reports show."""
    from dagster_project.settings import as_weights

    parts = re.split(r"\s*,\s*|\s+", text.strip("[]() "))
    try:
        values = [float(part.removesuffix("%")) for part in parts]
    except ValueError:
        values = []
    if "%" in text or sum(values) > 50:
        values = [value / 100 for value in values]
    try:
        return as_weights(values)
    except ValueError as error:
        raise ValueError(f"{error}, such as 0.43,0.37,0.20") from None


def _parse_max_change(text: str) -> float:
    """Read `0.15` or `15%` as a share, and `none` as infinity."""
    if text.strip().lower() in ("none", "off"):
        return math.inf
    try:
        share = float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        share = math.nan
    if not 0 < share <= 1:
        raise ValueError("give a share above 0 and up to 1, such as 0.15 or 15%, or none for no limit")
    return share


capacity_option = click.option(
    "--capacity",
    type=click.Choice(["usual", "stated"]),
    help="usual: a county with no stated capacity can take 1.1 times its most in the last 12 months. "
    "stated: only those in counties.csv. Default: usual with --next, else stated.",
)


@click.command()
@click.option(
    "--next",
    "is_next",
    is_flag=True,
    help="Plan the coming month, on forecast food and usual capacities. Without weights or a target, ship "
    "all the food, then as evenly, then as cheaply as can be.",
)
@capacity_option
@click.option(
    "--catch-up",
    type=click.IntRange(min=1),
    metavar="N",
    help="Move each county's fair share by 1/N of its shortfall or excess over the last 12 months.",
)
@click.option(
    "--max-change",
    type=Parsed("SHARE", _parse_max_change),
    help="The most that a county's part of the food may move from its part over the last three months, such "
    "as 0.15; none for no limit. Default: with --next, planning.max_change.",
)
@click.option(
    "--month",
    type=MONTH,
    help="Default: the latest complete month, or with --next or --supply the one after it.",
)
@click.option(
    "--weights",
    type=Parsed("A,B,C", parse_weights),
    help="Equity, effectiveness and efficiency, adding up to 1. "
    "Default: the target, else (without --next) the elicited ones.",
)
@click.option(
    "--supply",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A CSV or Excel file of facility and pounds: all the food that the coming month will have.",
)
@click.option("--add-stock", is_flag=True, help="Add the month before's closing stock to the --supply file.")
@click.option(
    "--max-inequity",
    "max_inequity_lbs",
    metavar="POUNDS",
    help="The most that counties may be off their fair shares, in all. 5% means of the supply.",
)
@click.option("--max-cost", "max_cost_usd", metavar="DOLLARS", help="The most that transport may cost.")
@click.option(
    "--max-left",
    "max_left_lbs",
    metavar="POUNDS",
    help="The most food that may be left over. 10% means of the supply.",
)
@click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the plan to this .xlsx, .csv or .json file.",
)
@folder_option
@format_option
def plan(
    month: date | None,
    weights: Triple | None,
    supply: Path | None,
    add_stock: bool,
    output: Path | None,
    folder: Folder,
    output_format: str,
    is_next: bool = False,
    capacity: str | None = None,
    catch_up: int | None = None,
    max_change: float | None = None,
    **limits: str | None,
) -> None:
    """What to send where: next month (--next), or in a past month for given weights."""
    from dagster_project.planning.bounds import read_bounds
    from dagster_project.planning.history import consulting, solving
    from dagster_project.planning.outlook import forecast_month, with_past_year
    from dagster_project.planning.proposal import propose
    from dagster_project.planning.situation import past_month, priorities, supplied_month
    from dagster_project.planning.tables import sentences

    if add_stock and not supply:
        raise UsageError("--add-stock goes with --supply FILE. Any other supply has its stock already.")
    if output:
        output_format = _file_format(output, output_format, supply, folder)
    with consulting(folder, say) as (db, settings):
        if supply:
            situation = supplied_month(db, settings, month, supply, add_stock)
        else:
            situation = forecast_month(db, settings, month) if is_next else past_month(db, month)
        if max_change is None and is_next:
            max_change = settings.planning.max_change
        situation = with_past_year(
            db,
            situation,
            usual=_is_usual(capacity, is_next),
            catch_up=catch_up,
            is_next=is_next,
            max_change=None if max_change == math.inf else max_change,
        )
        chosen = priorities(db, settings, situation.month, weights, is_next)
    bounds = read_bounds(limits, float(situation.problem.supply.sum()))
    with solving():
        proposal = propose(situation, chosen, bounds, settings.model.solver_options)
    words = sentences(proposal, situation, chosen)
    (show if output_format == "table" else say)("\n".join(words))
    if output:
        _write(output, _content(proposal, words, output_format))
    else:
        _print(proposal, output_format)


@click.command()
@capacity_option
@click.option("--next", "is_next", is_flag=True, help="Those of the coming month's plan, as in the report.")
@click.option(
    "--month", type=MONTH, help="Default: the latest complete month, or with --next the one after it."
)
@folder_option
@format_option
def bottlenecks(
    capacity: str | None, is_next: bool, month: date | None, folder: Folder, output_format: str
) -> None:
    """The counties in which more capacity would do most for fair shares."""
    from dagster_project.planning.bottlenecks import HEADER, bottleneck_rows, summary
    from dagster_project.planning.history import consulting, solving
    from dagster_project.planning.outlook import forecast_month, with_past_year
    from dagster_project.planning.situation import past_month

    with consulting(folder, say) as (db, settings):
        situation = forecast_month(db, settings, month) if is_next else past_month(db, month)
        situation = with_past_year(db, replace(situation, notes=[]), usual=_is_usual(capacity, is_next))
    with solving():
        rows = bottleneck_rows(situation, settings.model.solver_options)
    (show if output_format == "table" else say)("\n".join([*summary(situation, rows), ""]))
    if rows or output_format != "table":
        print_rows([{name: row[name] for name in HEADER} for row in rows], output_format, HEADER)


def _is_usual(capacity: str | None, is_next: bool) -> bool:
    return capacity == "usual" if capacity else is_next


def _print(proposal: Row, output_format: str) -> None:
    from dagster_project.planning.tables import legend, move_columns, moves, sheets

    if output_format == "json":
        print_json(proposal)
    elif output_format == "csv":
        print_rows(moves(proposal), "csv", move_columns(proposal))
    else:
        for sheet in sheets(proposal):
            show(f"\n{sheet.title}")
            print_rows(sheet.rounded(), "table")
        show("\n".join(["", *legend(proposal)]))


def _file_format(output: Path, output_format: str, supply: Path | None, folder: Folder) -> str:
    """The format that the file's name asks for. A place where the file would do harm is refused."""
    if not (by_name := FILE_FORMATS.get(output.suffix.lower())):
        raise UsageError(f"--output {output} must end in .xlsx, .csv or .json.")
    if output_format not in ("table", by_name):
        raise UsageError(f"--format {output_format} does not fit --output {output}. Leave --format out.")
    if supply and output.exists() and output.samefile(supply):
        raise UsageError(f"--output {output} would overwrite the supply file. Choose another name.")
    for inputs in (folder.inbox, folder.network):
        if output.resolve().is_relative_to(inputs.resolve()):
            raise UsageError(f"{inputs} is for the files that fairshare reads. Choose another --output.")
    return by_name


def _content(proposal: Row, words: list[str], output_format: str) -> bytes:
    from dagster_project.planning.tables import legend, sheets

    if output_format == "workbook":
        from dagster_project.planning.workbook import workbook

        return workbook([*words, *legend(proposal)], sheets(proposal))
    with redirect_stdout(io.StringIO()) as text:
        _print(proposal, output_format)
    return text.getvalue().encode("utf-8-sig" if output_format == "csv" else "utf-8")  # Excel needs the mark


def _write(output: Path, content: bytes) -> None:
    try:
        write_whole(output, content)
    except PermissionError as error:
        raise FairshareError(
            f"{output} cannot be written. If it is open in Excel, close it and try again; "
            "or choose another name or folder for --output."
        ) from error
    say(f"Wrote {output.resolve()}")
