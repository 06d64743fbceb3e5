"""Writes portfolio.duckdb and the portfolio's page. It only reads the banks' folders."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb
from filelock import FileLock

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder, replace, wal_of, write_whole
from dagster_project.portfolio.banks import banks_in, database_of
from dagster_project.portfolio.page import page_of
from dagster_project.portfolio.standing import Standing, standing_of
from dagster_project.portfolio.tables import COPIED, bank_row, create_portfolio_tables
from dagster_project.warehouse.database import Database, literal
from dagster_project.warehouse.history import has_history, open_history
from dagster_project.warehouse.publishing import remove_database

if TYPE_CHECKING:
    import pandas as pd


def index_of(root: Path) -> Path:
    """The path of the portfolio's page."""
    return Folder(root).reports / "index.html"


def write_portfolio(root: Path) -> list[Standing]:
    """Write the page and the tables under the portfolio's lock, and return how each bank stands."""
    banks, private = banks_in(root), Folder(root).private
    private.mkdir(exist_ok=True)
    draft = private / "draft.duckdb"
    with FileLock(private / "portfolio.lock"):
        remove_database(draft)
        try:
            standings = _write_database(draft, root, banks)
            write_whole(index_of(root), page_of(root.name, standings).encode())
            _hand_over(draft, database_of(root))
        finally:
            remove_database(draft)
    return standings


def _write_database(path: Path, root: Path, banks: dict[str, Folder]) -> list[Standing]:
    standings = []
    with Database(":memory:") as db:
        # Without the storage version, DuckDB 1.x clients cannot open the file.
        db.execute(f"ATTACH {literal(path)} AS portfolio (STORAGE_VERSION 'v1.0.0'); USE portfolio")
        with db.transaction():
            create_portfolio_tables(db)
            for bank, folder in banks.items():
                standing, tables = _read_bank(root, bank, folder)
                standings.append(standing)
                db.insert("banks", [bank_row(standing)])
                for table, rows in tables.items():
                    db.insert(table, rows, bank=bank)
        db.execute("CHECKPOINT portfolio")  # closing would swallow a full disk; this raises
    return standings


def _read_bank(root: Path, bank: str, folder: Folder) -> tuple[Standing, dict[str, "pd.DataFrame"]]:
    try:
        with open_history(folder) if has_history(folder) else nullcontext() as db:
            tables = {table: db.frame(f"FROM {table}") for table in COPIED} if db else {}
            return standing_of(root, bank, folder, db), tables
    except Exception as error:  # whatever is wrong with one bank, the others are published
        standing = standing_of(root, bank, folder, None)
        cause = error if isinstance(error, FairshareError | OSError | duckdb.Error) else repr(error)
        standing.fail(f"Its history cannot be read: {cause}")
        return standing, {}


def _hand_over(draft: Path, published: Path) -> None:
    try:
        wal_of(published).unlink(missing_ok=True)  # it would be replayed onto the new file
        replace(draft, published)
    except PermissionError as error:
        raise FairshareError(
            f"{published} is held open by another program, so it is not up to date. The banks' own results "
            "and the page are. Close that program and run again."
        ) from error
