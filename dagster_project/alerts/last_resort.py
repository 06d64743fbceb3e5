"""Tells of a failure that the data folder cannot record: it is missing, read-only or locked.

An empty file, wherever one can be made, limits such a message to one a day for each destination.
This module imports little, since every run loads it, and a broken library may be the failure.
"""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

import click

from dagster_project.alerts.destinations import UNANSWERED, destinations
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.months import today, utc_now
from dagster_project.warehouse.checksums import fingerprint

TITLE = "The fairshare run failed"
_last_tried: dict[Path, float] = {}


@contextmanager
def failures_told(folder: Folder, pause: float = 0) -> Iterator[None]:
    """Any error inside leaves as a FairshareError, after an alert if it has had none. See `tell`."""
    try:
        yield
    except FairshareError as error:
        tell(folder, error, pause)
        raise
    except Exception as error:
        remedy = "If it happens again, report it with this message."
        if isinstance(error, OSError):
            remedy = "Check that the disk has room, and that this account may read and write the data folder."
        failure = FairshareError(f"The run failed: {type(error).__name__}: {error}. {remedy}")
        failure.__cause__ = error
        tell(folder, failure, pause)
        raise failure from error


def tell(folder: Folder, error: FairshareError, pause: float = 0) -> None:
    """Send the error to each destination that has not had it today, unless this process has tried within
    the last `pause` seconds."""
    if error.told or time.time() < _last_tried.get(folder.root, 0) + pause:
        return
    error.told, _last_tried[folder.root] = True, time.time()
    body = f"{error}\n\nThis is sent once a day for as long as it lasts.\nData folder: {folder.root}"
    for target in destinations(folder):
        is_news = not told_today(folder, target.label, error)
        if is_news and target.send(f"fairshare: {TITLE}", body) in (None, UNANSWERED):
            note_told(folder, target.label, error)


def told_today(folder: Folder, label: str, error: FairshareError) -> bool:
    """Whether this destination has had this kind of failure today."""
    for place in _places(folder):
        with suppress(OSError):
            if (place / f"{_name(folder, label, error)}.{_day()}").exists():
                return True
    return False


def note_told(folder: Folder, label: str, error: FairshareError) -> None:
    """Record that a destination has had it today, in the first place that takes a file."""
    name = _name(folder, label, error)
    for place in _places(folder):
        with suppress(OSError):
            if place != folder.private:  # leave nothing where a share should be mounted
                place.mkdir(parents=True, exist_ok=True)
            for earlier in place.glob(f"{name}.*"):
                earlier.unlink()
            (place / f"{name}.{_day()}").touch()
            return


def _places(folder: Folder) -> Iterator[Path]:
    yield folder.private
    yield Path(click.get_app_dir("fairshare", roaming=False))
    with suppress(OSError):
        yield Path(tempfile.gettempdir())


def _name(folder: Folder, label: str, error: FairshareError) -> str:
    return f"fairshare-told-{fingerprint(folder.root, label, type(error.__cause__ or error).__name__)}"


def _day() -> date:
    with suppress(FairshareError):
        return today("UTC")
    return utc_now().date()
