"""Opens the working database, making it first if it is new or lost."""

import shutil
from pathlib import Path

import duckdb

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder, replace, wal_of
from dagster_project.months import utc_now
from dagster_project.warehouse import migrations
from dagster_project.warehouse.database import Database, literal, sql_file
from dagster_project.warehouse.history import refuse_newer_history
from dagster_project.warehouse.publishing import RECORDS, remove_database
from dagster_project.warehouse.schema import create_tables, refresh_views
from dagster_project.warehouse.upgrading import remember_months

_PRIVATE_RECORDS = ("work.destinations", "work.code", "work.quiet_months", "work.excuses")


def open_working(folder: Folder) -> Database:
    """The working database, in today's format. The caller holds the folder's lock."""
    refuse_newer_history(folder)
    if not folder.working.exists():
        _create(folder)
    try:
        db = Database(folder.working, threads=1)  # most statements are tiny, and sums keep their order
        try:
            migrations.migrate(db, folder.working)
            refresh_views(db)
            db.execute(f"CREATE TEMP VIEW export_lines AS\n{sql_file('export_lines')}")
        except BaseException:
            db.connection.close()
            raise
    except duckdb.Error as error:
        raise FairshareError(
            f"The working database cannot be opened: {error}\nIf a SQL client has {folder.working} open, "
            "close it and use fairshare.duckdb. If the file is damaged, run `fairshare rebuild`."
        ) from error
    return db


def discard_working(folder: Folder) -> None:
    """Set the working database aside, so that the next run works everything out again."""
    if not folder.working.exists():
        return
    try:
        with Database(folder.working) as db:  # closing folds in the write-ahead log
            migrations.checked_version(db, folder.working)
    except duckdb.Error:
        pass  # damage is the usual reason to be here
    folder.working.replace(_discarded(folder))


def _discarded(folder: Folder) -> Path:
    return folder.private / "discarded.duckdb"


def _create(folder: Folder) -> None:
    """Make a working database that has only the records of whichever earlier one can still be read."""
    has_archive = any(path != folder.ledger for path in folder.archive.glob("*"))
    if folder.published.exists() and not has_archive:
        # The exports behind this history are gone, so the next publication may hold less than it does.
        kept = folder.root / f"fairshare-until-{utc_now():%Y%m%d-%H%M%S}.duckdb"
        shutil.copy2(folder.published, kept)
    draft = folder.private / "new.duckdb"
    remove_database(draft)
    with Database(draft) as db:
        with db.transaction():
            create_tables(db)
            db.insert("format_version", [{"version": migrations.FORMAT_VERSION}])
        sources = (_discarded(folder), folder.snapshot, folder.published)
        carried = any(_carry_records(db, source) for source in sources if source.exists())
        if carried or has_archive:
            db.insert("work.restoring", [{"mute": not carried}])
    wal_of(folder.working).unlink(missing_ok=True)
    replace(draft, folder.working)
    remove_database(_discarded(folder))


def _carry_records(db: Database, source: Path) -> bool:
    """Copy what cannot be worked out again. Returns False if the source can no longer be read."""
    try:
        db.execute(f"ATTACH {literal(source)} AS old (READ_ONLY)")
        private = db.values(
            "SELECT 'work.' || table_name FROM duckdb_tables() "
            "WHERE database_name = 'old' AND schema_name = 'work'"
        )
        with db.transaction():
            for table in (*RECORDS, *(name for name in _PRIVATE_RECORDS if name in private)):
                db.execute(f"INSERT INTO {table} BY NAME FROM old.{table}")
            if private:  # a run that was killed may have cleared results that had been reported
                db.insert("work.conclusions", db.select("old.work.conclusions", figure="region"))
            else:
                db.execute(sql_file("carry_conclusions"))
            remember_months(db, "old")
            if db.one("old.format_version")["version"] == 1:
                db.execute("INSERT INTO work.upgraded_months SELECT month FROM work.conclusions")
    except duckdb.Error:
        return False
    finally:
        db.execute("DETACH DATABASE IF EXISTS old")
    return True
