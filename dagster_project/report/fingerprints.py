"""What each month's page was drawn from, as a hash, so that a page is drawn again only when that changes.

Every table counts unless it is named here. So a new table can cost time, but never leaves a page stale.
"""

from datetime import date

from dagster_project.warehouse.database import Database, quoted, sql_file

LEFT_OUT = {
    "alerts": "its times change from run to run, and open_findings has what is shown of it",
    "shipments": "page_agencies and page_kinds have what is shown of it",
    "policy_map": "it is large, and follows from the network, the flows and the settings",
    "truncated_weights": "it is large, and elicited_weights sums it up",
    "page_years": "it only pairs the complete months",
    "month_status": "only the index shows it, which is always drawn",
    "source_files": "only the index shows it",
} | dict.fromkeys(
    ("donations", "transfers", "stock_counts", "rejected_rows", "alert_deliveries", "restatements"),
    "no page shows it",
)
_ALWAYS = "DATE '0001-01-01'"


def fingerprints(db: Database) -> dict[date, str]:
    """A hash for each complete month, oldest first.

    A row counts from its `month` or `from_month` on, since a page shows the history up to its own month.
    A row that has neither counts for every page.
    """
    parts = [
        f"SELECT {dated or _ALWAYS} AS month, hash(t) AS hash FROM {quoted(table)} t"
        for table, dated in db.execute(sql_file("report/tables")).fetchall()
        if table not in LEFT_OUT
    ]
    query = sql_file("report/fingerprints").replace("{rows}", " UNION ALL ".join(parts))
    return dict(db.execute(query).fetchall())
