"""`fairshare plan`."""

from __future__ import annotations

import io
import re
from contextlib import redirect_stdout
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


@click.command()
@click.option(
    "--month", type=MONTH, help="Default: the latest complete month, or with --supply the one after it."
)
@click.option(
    "--weights",
    type=Parsed("A,B,C", parse_weights),
    help="Equity, effectiveness and efficiency, adding up to 1. Default: the target, else the elicited ones.",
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
    **limits: str | None,
) -> None:
    """The best transfers and shipments for given weights, beside what was done."""
    from dagster_project.planning.bounds import read_bounds
    from dagster_project.planning.history import consulting
    from dagster_project.planning.proposal import propose
    from dagster_project.planning.situation import past_month, priorities, supplied_month
    from dagster_project.planning.tables import sentences

    if add_stock and not supply:
        raise UsageError("--add-stock goes with --supply FILE. A past month's supply has its stock already.")
    if output:
        output_format = _file_format(output, output_format, supply, folder)
    with consulting(folder, say) as (db, settings):
        situation = (
            supplied_month(db, settings, month, supply, add_stock) if supply else past_month(db, month)
        )
        chosen = priorities(db, settings, situation.month, weights)
        bounds = read_bounds(limits, float(situation.problem.supply.sum()))
        proposal = propose(situation, chosen, bounds, settings.model.solver_options)
    words = sentences(proposal, situation, chosen)
    (show if output_format == "table" else say)("\n".join(words))
    if output:
        _write(output, _content(proposal, words, output_format))
    else:
        _print(proposal, output_format)


def _print(proposal: Row, output_format: str) -> None:
    from dagster_project.planning.tables import LEGEND, MOVE_COLUMNS, moves, sheets

    if output_format == "json":
        print_json(proposal)
    elif output_format == "csv":
        print_rows(moves(proposal), "csv", MOVE_COLUMNS)
    else:
        for sheet in sheets(proposal):
            show(f"\n{sheet.title}")
            print_rows(sheet.rounded(), "table")
        show("\n".join(["", *LEGEND]))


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
    from dagster_project.planning.tables import LEGEND, sheets

    if output_format == "workbook":
        from dagster_project.planning.workbook import workbook

        return workbook([*words, *LEGEND], sheets(proposal))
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
