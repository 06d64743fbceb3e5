"""Opens the published history for reading. It never waits for a run, and no run waits for it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.warehouse.database import Database, literal
from dagster_project.warehouse.migrations import FORMAT_VERSION, checked_version


def has_history(folder: Folder) -> bool:
    return folder.snapshot.exists() or folder.published.exists()


def open_history(folder: Folder, **config: Any) -> Database:
    if not has_history(folder):
        raise FairshareError(f"There is no history in {folder.root} yet. Run `fairshare run` first.")
    refuse_newer_history(folder)
    path = folder.snapshot if folder.snapshot.exists() else folder.published
    try:
        db = Database(path, read_only=True, **config)
        if checked_version(db, path) < FORMAT_VERSION:
            db.connection.close()
            db = _in_this_format(path, config)
    except duckdb.Error as error:
        raise FairshareError(f"{path} cannot be opened: {error}\nRun `fairshare rebuild`.") from error
    return db


def _in_this_format(path: Path, config: dict[str, Any]) -> Database:
    """An older history, copied into today's tables in memory. Only a run changes the folder."""
    from dagster_project.warehouse.schema import create_tables, create_views

    db = Database(":memory:")
    create_tables(db, published_only=True)
    create_views(db)
    db.execute(f"ATTACH {literal(path)} AS old (READ_ONLY)")
    tables = "SELECT table_name FROM duckdb_tables() WHERE database_name = "
    for table in db.values(f"{tables} 'old' INTERSECT {tables} 'memory'"):
        db.execute(f"INSERT INTO {table} BY NAME FROM old.{table}")
    db.execute("DETACH old")
    for name, value in config.items():
        db.execute(f"SET {name} = {literal(value)}")
    return db


def refuse_newer_history(folder: Folder) -> None:
    """Refuse a fairshare.duckdb that a newer release wrote, before anything replaces it."""
    if not folder.published.exists():
        return
    if folder.snapshot.exists() and folder.snapshot.stat().st_mtime_ns == folder.published.stat().st_mtime_ns:
        return  # our own copy, untouched
    with suppress(duckdb.Error), Database(folder.published, read_only=True) as db:
        checked_version(db, folder.published)
