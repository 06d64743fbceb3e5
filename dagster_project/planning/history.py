"""The history as a question reads it, and the months that can be asked about."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date

from dagster_project.errors import FairshareError, UsageError
from dagster_project.folder import Folder
from dagster_project.freshness import is_up_to_date
from dagster_project.settings import Settings, load_settings
from dagster_project.warehouse.database import Database, Row
from dagster_project.warehouse.history import has_history, open_history
from solvers.values import SolverError


@contextmanager
def consulting(folder: Folder, say: Callable[[str], None]) -> Iterator[tuple[Database, Settings]]:
    """The history and the settings. Read what is needed and leave: Windows cannot replace an open file."""
    settings = load_settings(folder)
    if has_history(folder) and not is_up_to_date(folder, settings):
        say("This uses the data of the last run. If any changed since, run `fairshare run` first.")
    with open_history(folder) as db, solving():
        yield db, settings


@contextmanager
def solving() -> Iterator[None]:
    """A solver's failure inside becomes a plain message."""
    try:
        yield
    except SolverError as error:
        raise FairshareError(f"The solver failed. {error}") from error


def why_stock_is_unknown(observed: Row) -> str:
    """A clause on why a month has no stock figures, from its row of observed_criteria; "" if it has them."""
    if observed["shipments_only"]:
        return "no donations are on record"
    return "the books do not balance" if observed["unbalanced"] else ""


def complete_months(db: Database) -> list[date]:
    """The months that have been analysed, oldest first."""
    return [row["month"] for row in db.select("month_status", status="complete")]


def complete_month(db: Database, month: date | None, remedy: str = "") -> date:
    """The month asked for, or else the latest complete one. One that is not complete is refused."""
    months = complete_months(db)
    if not months:
        raise FairshareError(f"No month is complete yet: `fairshare status` says why. {remedy}".strip())
    if month is None or month in months:
        return month or months[-1]
    states = [f"is {row['status']}. {row['reason'] or ''}" for row in db.select("month_status", month=month)]
    state = states[0].strip() if states else "is not in the history."
    span = f"The first complete month is {months[0]:%Y-%m} and the latest is {months[-1]:%Y-%m}."
    raise UsageError(f"{month:%Y-%m} {state}\n{span} {remedy if month > months[-1] else ''}".strip())
