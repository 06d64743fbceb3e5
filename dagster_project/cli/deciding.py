"""The commands that record an analyst's decision. The next run acts on it."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click

from dagster_project.cli.options import MONTH, folder_option
from dagster_project.cli.output import say, show
from dagster_project.errors import UsageError
from dagster_project.folder import Folder

if TYPE_CHECKING:
    from dagster_project.intake.ledger import Arrival, Decision, Ledger

undo_option = click.option("--undo", is_flag=True, help="Take the decision back.")


@click.command()
@click.argument("month", type=MONTH, metavar="MONTH")
@undo_option
@folder_option
def accept(month: date, undo: bool, folder: Folder) -> None:
    """Analyse MONTH as it is, in spite of a wait or a tolerance."""
    _decide(folder, month, "accept", undo)


@click.command()
@click.argument("month", type=MONTH, metavar="MONTH")
@undo_option
@folder_option
def skip(month: date, undo: bool, folder: Folder) -> None:
    """Leave MONTH out, so that later months go on."""
    _decide(folder, month, "skip", undo)


@click.command()
@click.argument("file")
@click.option("--leftovers", is_flag=True, help="Withdraw only the stray lines that replaced versions left.")
@undo_option
@folder_option
def forget(file: str, leftovers: bool, undo: bool, folder: Folder) -> None:
    """Withdraw an export from the history. FILE is its name, or its path in the inbox."""
    from dagster_project.intake.ledger import is_leftover
    from dagster_project.text.wording import listed

    with _changing(folder) as ledger:
        named, before = _named(ledger, folder, file), ledger.suppliers()
        for version in ledger.versions(named):
            if undo:
                version.forgotten, version.forgotten_months = False, []
            elif leftovers:
                version.forgotten_months += [
                    m for m in version.counting_months if is_leftover(version, m, before)
                ]
            else:
                version.forgotten = True
        after = ledger.suppliers()
    months = [f"{m:%Y-%m}" for m in sorted(before | after) if before.get(m) != after.get(m)]
    change = f"is {'restored to' if undo else 'withdrawn from'} {listed(months, most=13) or 'no month'}"
    show(f"{named.path} {change}. Run `fairshare run` to bring the history up to date.")
    if named.forgotten and named.in_inbox:
        show("While it stays in the inbox, it is ignored until it changes. --undo takes this back.")


@contextmanager
def _changing(folder: Folder) -> Iterator["Ledger"]:
    from dagster_project.intake.ledger import load_ledger, save_ledger
    from dagster_project.locking import locked

    with locked(folder, say):
        ledger = load_ledger(folder)
        yield ledger
        save_ledger(folder, ledger)


def _decide(folder: Folder, month: date, decision: "Decision", undo: bool) -> None:
    from dagster_project.months import today
    from dagster_project.settings import load_settings

    settings = load_settings(folder)
    with _changing(folder) as ledger:
        if undo:
            if ledger.decisions.get(month) != decision:
                raise UsageError(f"There is no `{decision} {month:%Y-%m}` to take back.")
            del ledger.decisions[month]
        elif month < settings.start_month:
            raise UsageError(
                f"{month:%Y-%m} is before start_month, {settings.start_month:%Y-%m}, so it is not analysed."
            )
        elif month > today(settings.timezone):
            raise UsageError(f"{month:%Y-%m} has not begun. Check the year.")
        else:
            ledger.decisions[month] = decision
        ledger.still_enforced[month] = (
            _checks_passed(folder, month) if decision == "accept" and not undo else []
        )
    outcome = "judged as any other" if undo else {"accept": "accepted", "skip": "skipped"}[decision]
    show(f"{month:%Y-%m} will be {outcome}. Run `fairshare run` to bring the history up to date.")


def _checks_passed(folder: Folder, month: date) -> list[str]:
    """What the analyst saw no fault in. A month accepted ahead of its run is excused everything."""
    from dagster_project.warehouse.database import sql_file
    from dagster_project.warehouse.history import has_history, open_history

    if not has_history(folder):
        return []
    with open_history(folder) as db:
        return db.values(sql_file("checks_passed"), month=month)


def _named(ledger: "Ledger", folder: Folder, file: str) -> "Arrival":
    import difflib

    known = {arrival.path: arrival for arrival in ledger.arrivals}
    wanted = "/" + file.replace("\\", "/").removeprefix("./").casefold()
    exact = [path for path in known if (folder.root / path).resolve() == Path(file).resolve()]
    matches = exact or [path for path in known if f"/{path}".casefold().endswith(wanted)]
    if len(matches) > 1:
        raise UsageError(f"Several exports are called {file}. Name one of: {', '.join(matches)}.")
    if not matches:
        close = difflib.get_close_matches(file, known, n=1, cutoff=0.4)
        hint = f"Did you mean {close[0]}?" if close else '`fairshare sql "FROM source_files"` lists them.'
        raise UsageError(f"No export called {file} has been read. {hint}")
    return known[matches[0]]
