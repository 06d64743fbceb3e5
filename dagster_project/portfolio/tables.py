"""The tables of portfolio.duckdb: each bank's own, with the column `bank` in front."""

from dagster_project.portfolio.standing import Standing
from dagster_project.warehouse.database import Database, literal, quoted, sql_file
from dagster_project.warehouse.schema import create_tables, create_views

COPIED = (
    "monthly_history",
    "month_status",
    "county_service",
    "elicited_weights",
    "region_shifts",
    "trade_offs",
    "alerts",
)

_Columns = dict[str, tuple[str, str]]
"""Each column's type and comment."""
_BANK: _Columns = {"bank": ("VARCHAR", "The name of the bank's data folder.")}
_BANKS: _Columns = {
    "name": ("VARCHAR", "The name in its settings."),
    "state": ("VARCHAR", "ok; waiting for its first month; blocked by its data; or failed to run."),
    "problem": ("VARCHAR", "Why it is not ok."),
    "month": ("DATE", "Its latest complete month, as its 1st."),
}


def create_portfolio_tables(db: Database) -> None:
    """Create `banks` and the COPIED tables, empty, with the types and comments of a bank's own."""
    _create(db, "banks", "One row per bank, whether or not it could be run.", _BANKS)
    with Database(":memory:") as blank:
        create_tables(blank, published_only=True)
        create_views(blank)
        for table in COPIED:
            described = blank.rows(sql_file("portfolio/columns"), table=table)
            columns = {row["column_name"]: (row["data_type"], row["comment"]) for row in described}
            _create(db, table, f"For each bank: {described[0]['table_comment']}", columns)


def _create(db: Database, table: str, comment: str, own: _Columns) -> None:
    columns = _BANK | own
    definitions = ", ".join(f"{quoted(name)} {kind}" for name, (kind, _) in columns.items())
    db.execute(f"CREATE TABLE {table} ({definitions}); COMMENT ON TABLE {table} IS {literal(comment)}")
    for name, (_, text) in columns.items():
        db.execute(f"COMMENT ON COLUMN {table}.{quoted(name)} IS {literal(text)}")


def bank_row(standing: Standing) -> dict[str, object]:
    """A bank's row of the table `banks`."""
    return {
        "bank": standing.bank,
        "name": standing.name,
        "state": standing.state,
        "problem": " ".join(standing.problems) or None,
        "month": standing.results and standing.results.month,
    }
