"""`fairshare init`."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import click

from dagster_project.cli.options import MONTH, folder_option
from dagster_project.cli.output import printable, show
from dagster_project.errors import UsageError
from dagster_project.folder import Folder, write_whole
from dagster_project.starter.questions import UndecidedError

if TYPE_CHECKING:
    from dagster_project.starter.wishes import Wishes

WHERE_TO_GET_NEED = (
    "Get a table of the people in need by county, which decides each one's fair share. Feeding America sends "
    "Map the Meal Gap on request (https://www.feedingamerica.org/research/map-the-meal-gap/by-county). The "
    "Census Bureau's SAIPE poverty counts are a free download (https://www.census.gov/programs-surveys/saipe"
    ".html), and so is its table B17001 by ZIP code. Or type your own figures into network/counties.csv."
)
_TABLE = click.Path(exists=True, dir_okay=False, path_type=Path)


@dataclass(frozen=True)
class _Options:
    folder: Folder
    name: str | None
    start_month: date | None
    state: str | None
    counties: str | None
    centers: Path | None
    need: Sequence[Path]
    need_year: int | None
    exports: Sequence[Path]
    need_columns: Sequence[str] = ()
    places: Path | None = None
    outlines: Path | None = None
    facilities: Sequence[str] = ()
    place_word: str | None = None
    fiscal_year_starts: int | None = None
    settings: Sequence[str] = ()


@click.command()
@folder_option
@click.option(
    "--from",
    "exports",
    multiple=True,
    type=click.Path(exists=True, path_type=Path),
    help="An export, or a folder or ZIP of them, to copy in and work the rest out from. Can be repeated.",
)
@click.option(
    "--need",
    type=_TABLE,
    multiple=True,
    help="People in need by county or ZIP code: Map the Meal Gap, a Census table or your own list. "
    "Give it twice for one of each.",
)
@click.option("--need-year", type=int, metavar="YEAR", help="The year to take from it. Default: its latest.")
@click.option("--need-column", "need_columns", metavar="HEADER", multiple=True, help="The column to take.")
@click.option("--name", help="The food bank's name, for reports and alerts.")
@click.option(
    "--facility",
    "facilities",
    metavar="NAME=WHERE",
    multiple=True,
    help='Where a warehouse is: "Main=30601" or "Main=33.99,-83.35". The only one needs no name.',
)
@click.option("--places", type=_TABLE, help="Your own districts, in lines such as 53206,North Side.")
@click.option("--place-word", metavar="WORD", help="What pages and alerts call a place, such as district.")
@click.option("--outlines", type=_TABLE, help="A GeoJSON file with your places' outlines, for the maps.")
@click.option(
    "--start-month",
    type=MONTH,
    help="The first month to analyse. Default: from the exports, else last month.",
)
@click.option(
    "--fiscal-year-starts",
    type=click.IntRange(1, 12),
    metavar="MONTH",
    help="The number of your fiscal year's first month, such as 7.",
)
@click.option(
    "--state", metavar="STATES", help='The state of your counties, such as GA, or several: "GA,SC".'
)
@click.option(
    "--counties",
    metavar="NAMES",
    help='Such as "Clarke,Banks". Default: from the exports, else the whole state.',
)
@click.option("--centers", type=_TABLE, help="The Census Bureau's county centers of population.")
@click.option(
    "--set",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    help='Any setting of fairshare.toml, such as "pounds=Gross Weight". Can be repeated.',
)
def init(
    folder: Folder,
    name: str | None,
    start_month: date | None,
    state: str | None,
    counties: str | None,
    centers: Path | None,
    need: Path | Sequence[Path] | None,
    need_year: int | None,
    exports: tuple[Path, ...] = (),
    **others: Any,
) -> None:
    """Make a data folder: from your own exports with --from, or else with templates to fill in.

    Run it again to add counties or fill in blanks. It keeps whatever you have written.
    """
    tables = [need] if isinstance(need, Path) else need or ()
    options = _Options(
        folder, name, start_month, state, counties, centers, tables, need_year, exports, **others
    )
    if (need_year or options.need_columns) and not tables:
        chooses = "--need-year chooses a year" if need_year else "--need-column chooses a column"
        raise UsageError(f"{chooses} of the table that --need names. Add --need FILE.")
    while True:
        try:
            with TemporaryDirectory() as scratch:
                return _make(options, Path(scratch))
        except UndecidedError as question:
            if not _on_a_terminal():
                raise
            options = _answered(options, question)


def _on_a_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _answered(options: _Options, question: UndecidedError) -> _Options:
    """Ask the user, and return the options with the one that their answer stands for."""
    show(question.doubt)
    for number, answer in enumerate(question.answers, 1):
        show(f"  {number}. {answer.label}")
    if question.answers:
        number = click.prompt("Type a number, or 0 for none", type=click.IntRange(0, len(question.answers)))
        _, option, value = question.answers[number - 1] if number else ("", "", "")
    else:
        option = question.option
        value = click.prompt(f"Type a value for {option}, or press Enter to stop", "", show_default=False)
    if not value:
        raise UsageError("Nothing was written. Mend the file or add an option, and run this again.")
    show(f'Next time, add {option} "{value}".\n')
    if option == "--state":
        return replace(options, state=value)
    if option == "--need-column":
        return replace(options, need_columns=[*options.need_columns, value])
    return replace(options, settings=[*options.settings, value])


def _wishes(options: _Options, scratch: Path) -> "Wishes":
    from dagster_project.network.places import listed_places
    from dagster_project.starter.from_exports.guesses import Setting
    from dagster_project.starter.given_facilities import given_facility
    from dagster_project.starter.given_settings import given_setting
    from dagster_project.starter.need_files import read_need_files
    from dagster_project.starter.wishes import Wishes

    shorthand = {"place_word": options.place_word, "fiscal_year_starts": options.fiscal_year_starts}
    settings = [Setting("", key, value) for key, value in shorthand.items() if value]
    settings += map(given_setting, options.settings)
    started = [MONTH.convert(str(value), None, None) for _, key, value in settings if key == "start_month"]
    for_districts = bool(options.places or (options.need and listed_places(options.folder.network)))
    tables = read_need_files(
        options.need, options.need_year, options.need_columns, scratch, for_districts=for_districts
    )
    return Wishes(
        options.name,
        next(iter(started), options.start_month),
        options.state,
        options.centers,
        *tables,
        options.places,
        [given_facility(text) for text in options.facilities],
        settings,
    )


def _make(options: _Options, scratch: Path) -> None:
    from dagster_project.network.own_outlines import own_outlines
    from dagster_project.starter.advice import next_steps
    from dagster_project.starter.by_hand import fill_in

    folder, wishes = options.folder, _wishes(options, scratch)
    if options.outlines:
        own_outlines(options.outlines, lambda _: None)  # which refuses a file that cannot be read
    if options.exports:
        steps = _from_exports(options, wishes, scratch)
    else:
        done = fill_in(folder, options.counties, wishes)
        show("\n".join([f"Data folder: {folder.root}", *done, *_copy_outlines(options)]))
        steps = next_steps(folder, month_chosen=bool(wishes.start_month))
    show("\nNext:")
    for number, step in enumerate(steps, 1):
        show(f"{number}. {step}")


def _copy_outlines(options: _Options) -> list[str]:
    """Copy the file of --outlines in, and return what there is to say of it."""
    from dagster_project.network.outlines import outline_doubts
    from dagster_project.network.own_outlines import OUTLINES_FILE
    from dagster_project.network.places import listed_places
    from dagster_project.starter.counties import CountiesFile

    if not options.outlines:
        return []
    network = options.folder.network
    write_whole(network / OUTLINES_FILE, options.outlines.read_bytes())
    doubts = outline_doubts(
        network / OUTLINES_FILE, CountiesFile(options.folder).codes(), listed_places(network)
    )
    return [f"Copied {options.outlines.name} to network/{OUTLINES_FILE}.", *doubts]


def _from_exports(options: _Options, wishes: "Wishes", scratch: Path) -> list[str]:
    """Make the folder, print the account of it, and return the next steps."""
    from dagster_project.starter.advice import dir_option, network_problems
    from dagster_project.starter.catalog import Catalog
    from dagster_project.starter.counties import CountiesFile
    from dagster_project.starter.from_exports.account import account_of
    from dagster_project.starter.from_exports.draft import Draft
    from dagster_project.starter.from_exports.sources import find_sources
    from dagster_project.starter.from_exports.start_month import months_of

    folder, listed, where = options.folder, CountiesFile(options.folder), dir_option(options.folder)
    if options.counties:
        catalog = Catalog(wishes.states)
        list(listed.add(catalog.find_all(options.counties), catalog))
    others = [*options.need, *filter(None, (options.centers, options.places, options.outlines))]
    draft = Draft(folder, find_sources(options.exports, folder, others, scratch), listed, wishes)
    draft.write()
    draft.filled += _copy_outlines(options)
    show("\n".join([f"Data folder: {folder.root}", *account_of(draft)]))
    steps = network_problems(folder)
    if not any(wishes.tables) and listed.lacking("people_in_need"):
        steps = [WHERE_TO_GET_NEED, f"Fill it in with: fairshare init --need FILE{where}"]
    # The last month of an export is often not whole.
    month = max(months_of(draft.survey.totals("shipments"))[-2:][0].start_time.date(), draft.start)
    if not folder.control_totals.exists() and (steps or not _asked_for_total(folder, month)):
        steps.append(
            f"Have the totals checked. Look up the pounds shipped in {month:%B %Y} in your own report, and "
            f"type: fairshare total {month:%Y-%m} shipments POUNDS{where}"
        )
    return [*steps, f"Run: fairshare run{where}"]


def _asked_for_total(folder: Folder, month: date) -> bool:
    """On a terminal, ask for one control total. Returns whether the user gave one."""
    from dagster_project.network.control_totals import add_control_total

    question = f"\nAs a check: the pounds shipped in {month:%B %Y}, by your own report (Enter skips)"
    while _on_a_terminal():
        try:
            if not (typed := click.prompt(question, "", show_default=False).strip()):
                break
            add_control_total(folder, month, "shipments", typed)
        except click.Abort:
            break
        except UsageError as error:
            question = printable(f"{error}\nPounds (Enter skips)")
        else:
            show("Wrote it to control_totals.csv. The run compares it with the exports.")
            return True
    return False
