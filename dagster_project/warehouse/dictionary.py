"""The data dictionary. `python -m dagster_project.warehouse.dictionary` writes docs/data-dictionary.md."""

from pathlib import Path

from dagster_project.warehouse.database import Database
from dagster_project.warehouse.schema import create_tables, create_views, views
from dagster_project.warehouse.tables import declared

HEAD = """\
# Data dictionary

Every view and table of `fairshare.duckdb`. [Tables](tables.md) says how to connect. This page is generated
from the declarations by `python -m dagster_project.warehouse.dictionary`.
"""
COLUMNS = "SELECT column_name, data_type, comment FROM duckdb_columns() WHERE table_name = $name"


def dictionary() -> str:
    groups = {
        "Views": {view.name: view.comment for view in views()},
        "Tables": {table.name: table.comment or "" for table in declared(published_only=True)},
    }
    lines = [HEAD]
    with Database(":memory:") as db:
        create_tables(db, published_only=True)
        create_views(db)
        for heading, comments in groups.items():
            lines.append(f"## {heading}\n")
            for name, comment in comments.items():
                lines += [f"### {name}\n\n{comment}\n", "| column | type | meaning |\n|---|---|---|"]
                lines += [
                    "| `{}` | {} | {} |".format(*row) for row in db.execute(COLUMNS, name=name).fetchall()
                ]
                lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    Path("docs/data-dictionary.md").write_text(dictionary(), encoding="utf-8", newline="\n")
