"""The stored format's version, and the steps from each older version to the next."""

from collections.abc import Callable
from pathlib import Path

from dagster_project.errors import FairshareError
from dagster_project.warehouse.database import Database

FORMAT_VERSION = 3


def _add(db: Database) -> None:
    """For a format that only adds tables and columns. The run that follows works the results out again."""
    from dagster_project.warehouse.schema import extend_tables  # too slow to import for a mere query

    extend_tables(db)


def _add_and_note(db: Database) -> None:
    """Format 1 had few checks, so the months that it completed are noted: see `intake.reported`."""
    _add(db)
    # A month that is held up for now may have been reported before.
    db.execute("INSERT INTO work.upgraded_months SELECT DISTINCT month FROM work.conclusions")


# MIGRATIONS[n] turns format n into n + 1. A format that only adds tables and columns needs no entry.
MIGRATIONS: dict[int, Callable[[Database], None]] = {1: _add_and_note}


def refuse_newer(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise FairshareError(
            f"{path} was written by a newer fairshare (format {version}; this one reads up to "
            f"{FORMAT_VERSION}). Upgrade fairshare. Nothing was changed."
        )


def checked_version(db: Database, path: Path) -> int:
    """The database's format. Raises FairshareError if it is newer than this code."""
    version: int = db.one("format_version")["version"]
    refuse_newer(version, path)
    return version


def migrate(db: Database, path: Path) -> None:
    """Bring the database up to date, one whole version at a time."""
    for version in range(checked_version(db, path), FORMAT_VERSION):
        with db.transaction():
            MIGRATIONS.get(version, _add)(db)
            db.update("format_version", {"version": version + 1})
