"""Creates the declared tables, and the views of `sql/views`."""

import re
from dataclasses import dataclass

import sqlalchemy as sa

from dagster_project.folder import shipped_data
from dagster_project.warehouse.checksums import fingerprint
from dagster_project.warehouse.database import Database, literal, sql_file
from dagster_project.warehouse.lineage import borrowed_comments
from dagster_project.warehouse.tables import declared

TYPES = {
    sa.Boolean: "BOOLEAN",
    sa.Integer: "INTEGER",
    sa.Float: "DOUBLE",
    sa.Date: "DATE",
    sa.DateTime: "TIMESTAMP",
    sa.String: "VARCHAR",
}


@dataclass(frozen=True)
class View:
    """A file of `sql/views`. Its leading comment describes it; `-- name: text` describes a column."""

    name: str
    query: str
    comment: str
    column_comments: dict[str, str]


def views() -> list[View]:
    """The views, each after those that it reads."""
    found = []
    for path in sorted((shipped_data("sql") / "views").glob("*.sql")):
        query = path.read_text(encoding="utf-8")
        columns = dict(re.findall(r"^-- (\w+): (.+)$", query, re.MULTILINE))
        comment = " ".join(re.findall(r"^-- (?!\w+: )(.+)$", query, re.MULTILINE))
        found.append(View(path.stem.split("_", 1)[1], query, comment, columns))
    return found


def sql_type(column: sa.Column) -> str:
    declared_type = getattr(column.type, "impl", column.type)
    return next(name for kind, name in TYPES.items() if isinstance(declared_type, kind))


def _definition(column: sa.Column) -> str:
    default = f" DEFAULT {column.info['otherwise']}" if column.info["otherwise"] else ""
    return f'"{column.name}" {sql_type(column)}{default}{"" if column.nullable else " NOT NULL"}'


def _creation(table: sa.Table) -> str:
    """Keys are declared but not indexed: an index slows bulk loading, and each step replaces whole months."""
    name = table.fullname
    statements = [
        f"CREATE TABLE {name} ({', '.join(map(_definition, table.columns))})",
        f"COMMENT ON TABLE {name} IS {literal(table.comment)}",
        *(f'COMMENT ON COLUMN {name}."{c.name}" IS {literal(c.comment)}' for c in table.columns),
    ]
    return ";".join(statements)


def create_tables(db: Database, *, published_only: bool = False) -> None:
    """Create every table with its comments."""
    statements = [] if published_only else ["CREATE SCHEMA work"]
    db.execute(";".join([*statements, *map(_creation, declared(published_only=published_only))]))


def extend_tables(db: Database) -> None:
    """Add the declared tables and columns that the database lacks. Every row is kept, in its order."""
    stored = {row["name"]: row["columns"] for row in db.rows(sql_file("stored_columns"))}
    for table in declared():
        name = table.fullname
        if name not in stored:
            db.execute(_creation(table))
        elif stored[name] != table.columns.keys():
            db.execute(f"CREATE TEMP TABLE earlier AS FROM {name}; DROP TABLE {name}; {_creation(table)}")
            db.execute(f"INSERT INTO {name} BY NAME FROM earlier; DROP TABLE earlier")


def refresh_views(db: Database) -> None:
    """Make the working database's views and macros again if their files have changed."""
    checksum = fingerprint(_macros(), [view.query for view in views()])
    if db.values("SELECT checksum FROM work.view_sources") != [checksum]:
        with db.transaction():
            create_views(db)
            db.rewrite("work.view_sources", [{"checksum": checksum}])


def _macros() -> list[str]:
    paths = sorted((shipped_data("sql") / "macros").glob("*.sql"))
    return [path.read_text(encoding="utf-8") for path in paths]


def create_views(db: Database) -> None:
    """Create every macro and view. A column that a view hands on unchanged keeps its comment. Any other is
    described in the view's file, or this raises LookupError."""
    for macro in _macros():
        db.execute(macro)
    comments = {table.fullname: {c.name: c.comment or "" for c in table.columns} for table in declared()}
    for view in views():
        known = borrowed_comments(view.query, comments) | view.column_comments
        db.execute(f"CREATE OR REPLACE VIEW {view.name} AS\n{view.query}")
        statements = [f"COMMENT ON VIEW {view.name} IS {literal(view.comment)}"]
        comments[view.name] = {name: known.get(name, "") for name in db.values(f"DESCRIBE {view.name}")}
        for name, comment in comments[view.name].items():
            if not comment:
                raise LookupError(
                    f"The view {view.name} needs a line `-- {name}: what it means` in its file."
                )
            statements.append(f'COMMENT ON COLUMN {view.name}."{name}" IS {literal(comment)}')
        db.execute(";".join(statements))
