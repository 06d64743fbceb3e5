"""A DuckDB connection with the few verbs that the product needs."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import duckdb

from dagster_project.folder import shipped_data

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

# DuckDB would otherwise download an extension when a query names one of its functions.
OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}
FEW_ROWS = 50
"""Up to here, a plain INSERT is quicker than handing over a DataFrame."""


@cache
def sql_file(name: str) -> str:
    """The statement in `sql/NAME.sql`."""
    return (shipped_data("sql") / f"{name}.sql").read_text(encoding="utf-8")


def literal(text: object) -> str:
    """A quoted string, for the statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class Database:
    def __init__(self, path: Path | str, *, read_only: bool = False, **config: Any) -> None:
        self.connection = duckdb.connect(path, read_only=read_only, config=OFFLINE | config)
        self.connection.execute("SET enable_progress_bar = false")
        # With it, DuckDB 2.0.1 answers ORDER BY ... LIMIT with no rows after a delete and an insert.
        with suppress(duckdb.ParserException):  # a release that has no such optimizer
            self.connection.execute("SET disabled_optimizers = 'row_group_pruner'")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def execute(self, sql: str, **parameters: Any) -> duckdb.DuckDBPyConnection:
        return self.connection.execute(sql, parameters or None)

    def rows(self, sql: str, **parameters: Any) -> list[Row]:
        result = self.execute(sql, **parameters)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def values(self, sql: str, **parameters: Any) -> list[Any]:
        """The first column."""
        return [row[0] for row in self.execute(sql, **parameters).fetchall()]

    def frame(self, sql: str, **parameters: Any) -> pd.DataFrame:
        return self.execute(sql, **parameters).df()

    def select(self, table: str, **equal: Any) -> list[Row]:
        """A table's rows in the order of its columns, narrowed to the given values."""
        return self.rows(f"FROM {table} WHERE {_all_equal(equal)} ORDER BY ALL", **equal)

    def one(self, table: str, **equal: Any) -> Row:
        (row,) = self.select(table, **equal)
        return row

    def delete(self, table: str, **equal: Any) -> None:
        self.execute(f"DELETE FROM {table} WHERE {_all_equal(equal)}", **equal)

    def update(self, table: str, changes: Mapping[str, Any], **equal: Any) -> None:
        assignments = ", ".join(f"{quoted(name)} = $new_{name}" for name in changes)
        new = {f"new_{name}": value for name, value in changes.items()}
        self.execute(f"UPDATE {table} SET {assignments} WHERE {_all_equal(equal)}", **new, **equal)

    def insert(self, table: str, rows: pd.DataFrame | Sequence[Mapping[str, Any]], **constants: Any) -> None:
        """Add rows by column name. `constants` are columns that all of the rows share."""
        if len(rows) == 0:
            return
        if isinstance(rows, Sequence) and len(rows) <= FEW_ROWS:
            names = [*rows[0], *constants]
            values = ", ".join([f"({', '.join('?' * len(names))})"] * len(rows))
            cells = [{**row, **constants}[name] for row in rows for name in names]
            self.connection.execute(
                f"INSERT INTO {table} ({', '.join(map(quoted, names))}) VALUES {values}", cells
            )
            return
        import pandas as pd

        shared = "".join(f", ${name} AS {quoted(name)}" for name in constants)
        frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows), dtype=object)
        self.connection.register("incoming", frame)
        try:
            self.execute(f"INSERT INTO {table} BY NAME SELECT *{shared} FROM incoming", **constants)
        finally:
            with suppress(duckdb.Error):  # a failed transaction refuses even this, and drops the view itself
                self.connection.unregister("incoming")

    def rewrite(self, table: str, rows: pd.DataFrame | Sequence[Mapping[str, Any]]) -> None:
        self.delete(table)
        self.insert(table, rows)

    @contextmanager
    def every_core(self) -> Iterator[None]:
        """For bulk work on a connection that otherwise keeps to one."""
        self.execute(f"SET threads = {min(os.cpu_count() or 1, 4)}")
        try:
            yield
        finally:
            with suppress(duckdb.Error):
                self.execute("SET threads = 1")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        self.connection.commit()


def _all_equal(equal: Mapping[str, Any]) -> str:
    return " AND ".join(f"{quoted(name)} = ${name}" for name in equal) or "true"
