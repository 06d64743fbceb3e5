"""A DuckDB connection with the few verbs that the product needs."""

from __future__ import annotations

import os
import pickle
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import duckdb

from dagster_project.folder import shipped_data
from dagster_project.months import add_months, month_range
from dagster_project.warehouse.answers import ANY_TABLE, Answers, words_of_a_write

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

# DuckDB would otherwise download an extension when a query names one of its functions.
OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}
FEW_ROWS = 50
"""Up to here, a plain INSERT is quicker than handing over a DataFrame."""
_MOST_REMEMBERED = 20_000
_MONTHS_AHEAD = 24
_TABLES = "SELECT concat_ws('.', nullif(schema_name, 'main'), table_name) FROM duckdb_tables()"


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
    """`rows`, `values`, `select` and `one` ask DuckDB only what they have not read since it last changed."""

    def __init__(self, path: Path | str, *, read_only: bool = False, **config: Any) -> None:
        self.connection = duckdb.connect(path, read_only=read_only, config=OFFLINE | config)
        self._answers = Answers()
        self.connection.execute("SET enable_progress_bar = false")
        # With it, DuckDB 2.0.1 answers ORDER BY ... LIMIT with no rows after a delete and an insert.
        with suppress(duckdb.ParserException):  # a release that has no such optimizer
            self.connection.execute("SET disabled_optimizers = 'row_group_pruner'")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def execute(self, sql: str, **parameters: Any) -> duckdb.DuckDBPyConnection:
        self._answers.before(sql)
        return self.connection.execute(sql, parameters or None)

    def rows(self, sql: str, **parameters: Any) -> list[Row]:
        """A query's rows, each by column name."""
        return _named(*self._answer(ANY_TABLE, sql, parameters))

    def values(self, sql: str, **parameters: Any) -> list[Any]:
        """The first column."""
        return [row[0] for row in self._answer(ANY_TABLE, sql, parameters)[1]]

    def _answer(self, source: str, sql: str, parameters: Row) -> tuple[list[str], list[tuple[Any, ...]]]:
        """The names of a query's columns, and its rows."""
        question = (sql, pickle.dumps(parameters))
        if answer := self._answers.of(source).get(question):
            return answer
        result = self.execute(sql, **parameters)
        names, rows = [column[0] for column in result.description], result.fetchall()
        if words_of_a_write(sql) is None and len(rows) <= _MOST_REMEMBERED:
            self._answers.of(source)[question] = names, rows
        return names, rows

    def frame(self, sql: str, **parameters: Any) -> pd.DataFrame:
        return self.execute(sql, **parameters).df()

    def select(self, table: str, **equal: Any) -> list[Row]:
        """A table's rows in the order of its columns, narrowed to the given values."""
        is_table = (table,) in self._answer("the catalog", _TABLES, {})[1]
        source = table if is_table else ANY_TABLE
        if equal.keys() == {"month"} and type(month := equal["month"]) is date and month.day == 1:
            return [dict(row) for row in self._of_month(source, table, month)]
        return _named(*self._answer(source, f"FROM {table} WHERE {_all_equal(equal)} ORDER BY ALL", equal))

    def _of_month(self, source: str, table: str, month: date) -> list[Row]:
        """Steps and pages go through the months in order, so the second asked for fetches those after it."""
        known: dict[date, list[Row]] = self._answers.of(source).setdefault(table, {})
        if month not in known:
            last = add_months(month, _MONTHS_AHEAD) if known else month
            query = f"FROM {table} WHERE month BETWEEN $first AND $last ORDER BY ALL"
            rows = _named(*self._answer(source, query, {"first": month, "last": last}))
            known |= {
                each: [row for row in rows if row["month"] == each] for each in month_range(month, last)
            }
        return known[month]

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
            self._answers.before(f"INSERT INTO {table}")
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
            self.connection.commit()
        except BaseException:
            self._answers.forget()
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise


def _named(names: list[str], rows: list[tuple[Any, ...]]) -> list[Row]:
    return [dict(zip(names, row, strict=True)) for row in rows]


def _all_equal(equal: Mapping[str, Any]) -> str:
    return " AND ".join(f"{quoted(name)} = ${name}" for name in equal) or "true"
