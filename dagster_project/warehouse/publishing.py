"""Copies the working database to where people read it, whole or not at all."""

import shutil
from contextlib import suppress
from pathlib import Path

import duckdb

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder, replace, wal_of
from dagster_project.warehouse.checksums import code_checksum
from dagster_project.warehouse.database import Database, literal, quoted
from dagster_project.warehouse.schema import create_tables, create_views
from dagster_project.warehouse.tables import declared

RECORDS = ("alerts", "alert_deliveries", "restatements")
OUTBOX = RECORDS[:2]


def remove_database(database: Path) -> None:
    database.unlink(missing_ok=True)
    wal_of(database).unlink(missing_ok=True)


def publish(db: Database, folder: Folder) -> None:
    """Publish every table."""
    _publish(db, folder, [table.name for table in declared(published_only=True)], onto=None)


def publish_outbox(db: Database, folder: Folder) -> None:
    """Publish the alerts beside the history as it was last published, whatever state the rest is in."""
    onto = folder.snapshot if folder.snapshot.exists() else None
    if onto or not folder.published.exists():
        _publish(db, folder, ["format_version", *OUTBOX] if onto is None else list(OUTBOX), onto)


def _publish(db: Database, folder: Folder, tables: list[str], onto: Path | None) -> None:
    draft = folder.private / "draft.duckdb"
    remove_database(draft)
    try:
        shutil.copyfile(onto or _blank(folder, draft), draft)
        _copy_tables(db, draft, tables, may_be_older=bool(onto))
        _replace_snapshot(draft, folder)
        shutil.copy2(folder.snapshot, draft)
        _hand_over(draft, folder.published)
    except duckdb.Error:
        _remove_blanks(folder)  # in case it is what is damaged
        raise
    finally:
        remove_database(draft)


def _blank(folder: Folder, draft: Path) -> Path:
    """A history with no rows. It is kept, since making it takes longer than filling it."""
    blank = folder.private / f"blank-{code_checksum()}.duckdb"
    if not blank.exists():
        _remove_blanks(folder)
        _create_empty(draft)
        replace(draft, blank)
    return blank


def _remove_blanks(folder: Folder) -> None:
    for path in folder.private.glob("blank-*.duckdb"):
        path.unlink()


def _create_empty(path: Path) -> None:
    with Database(":memory:") as new:
        # Without the storage version, DuckDB 1.x clients cannot open the file.
        new.execute(f"ATTACH {literal(path)} AS fairshare (STORAGE_VERSION 'v1.0.0'); USE fairshare")
        with new.transaction():
            create_tables(new, published_only=True)
            create_views(new)
        new.execute("CHECKPOINT fairshare")


def _copy_tables(db: Database, draft: Path, tables: list[str], *, may_be_older: bool) -> None:
    def rows(table: str) -> str:
        names = map(quoted, db.values(f"DESCRIBE draft.{table}")) if may_be_older else "*"
        return f"BY NAME SELECT {', '.join(names)} FROM {table}"

    db.execute(f"ATTACH {literal(draft)} AS draft (STORAGE_VERSION 'v1.0.0')")
    try:
        with db.every_core():
            with db.transaction():
                for table in tables:
                    db.execute(f"DELETE FROM draft.{table}; INSERT INTO draft.{table} {rows(table)}")
            db.execute("CHECKPOINT draft")  # closing would swallow a full disk; this raises
    finally:
        db.execute("DETACH draft")


def _replace_snapshot(draft: Path, folder: Folder) -> None:
    try:
        replace(draft, folder.snapshot)
    except PermissionError:
        number = int(folder.snapshot.stem.partition("-")[2] or 0) + 1
        replace(draft, folder.private / f"history-{number:06}.duckdb")
    for older in folder.snapshots[:-1]:
        with suppress(PermissionError):
            older.unlink(missing_ok=True)


def _hand_over(draft: Path, published: Path) -> None:
    try:
        # A log left by someone who wrote to the old file would be replayed onto the new one.
        wal_of(published).unlink(missing_ok=True)
        replace(draft, published)
    except PermissionError as error:
        raise PublishedFileHeldError(
            f"{published} is held open by another program, so it still shows the earlier history. The new "
            "one is safe, and `fairshare sql` and the report show it. Close that program and run again."
        ) from error


class PublishedFileHeldError(FairshareError):
    """Windows would not replace the published file. All else was published."""
