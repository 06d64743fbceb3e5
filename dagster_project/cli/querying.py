"""The command that runs a user's query."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from dagster_project.cli.options import folder_option, format_option
from dagster_project.cli.output import print_rows, say
from dagster_project.cli.result_files import ENDINGS, save_result
from dagster_project.errors import UsageError
from dagster_project.folder import Folder

if TYPE_CHECKING:
    from dagster_project.warehouse.database import Database

QUERIES = ("SELECT", "EXPLAIN", "PRAGMA", "MULTI")  # a PIVOT is a MULTI
FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("query", required=False)
@click.option("--file", type=FILE, help="Read the query from this file.")
@click.option("--output", type=FILE, help="Write the rows to this .csv, .xlsx or .parquet file.")
@folder_option
@format_option
def sql(
    query: str | None, file: Path | None, output: Path | None, folder: Folder, output_format: str
) -> None:
    """Run a read-only QUERY on a bank's history, or a portfolio's. With - it is read from standard input."""
    import duckdb

    if output and output.suffix.lower() not in ENDINGS:
        raise UsageError(f"--output {output} must end in one of {', '.join(ENDINGS)}.")
    query = _query_text(query, file)
    with _opened(folder) as db:
        try:
            if not (statements := db.connection.extract_statements(query)):
                raise UsageError('The query is empty. Try "FROM monthly_history", or "SHOW TABLES".')
            if any(statement.type.name not in QUERIES for statement in statements):
                raise UsageError("The history is read-only, so only a query can be run: one such as SELECT.")
            result = db.execute(query)
            header = _distinct([column[0] for column in result.description])
            types = [str(column[1]) for column in result.description]
            rows = result.fetchall()
        except duckdb.Error as error:
            raise UsageError(f'{error}\n`fairshare sql "SHOW TABLES"` lists the tables.') from error
    if output:
        save_result(output, dict(zip(header, types, strict=True)), rows)
        say(f"Wrote {len(rows):,} row{'' if len(rows) == 1 else 's'} to {output}")
    else:
        print_rows([dict(zip(header, row, strict=True)) for row in rows], output_format, header)


def _opened(folder: Folder) -> "Database":
    from dagster_project.portfolio.banks import database_of
    from dagster_project.warehouse.database import Database
    from dagster_project.warehouse.history import has_history, open_history

    if not has_history(folder) and database_of(folder.root).exists():
        return Database(database_of(folder.root), read_only=True, enable_external_access=False)
    return open_history(folder, enable_external_access=False)


def _query_text(query: str | None, file: Path | None) -> str:
    if (query is None) == (file is None):
        raise UsageError('Give either a query, such as "FROM monthly_history", or --file FILE.')
    if query is not None and query != "-":
        return query
    from dagster_project.settings import decoded

    try:
        return decoded(file.read_bytes() if file else sys.stdin.buffer.read())
    except OSError as error:
        raise UsageError(f"{file} cannot be read: {error.strerror}. Check its name.") from None


def _distinct(names: list[str]) -> list[str]:
    """A join can give two columns one name, and neither may hide the other."""
    distinct: list[str] = []
    for name in names:
        while name.lower() in map(str.lower, distinct):
            name += "_"
        distinct.append(name)
    return distinct
