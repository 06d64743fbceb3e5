"""Keeps new code from sending news of complete months, or taking them back.

Any change of the code counts as an upgrade. The months that were complete stay quiet until they have been
worked out again. A check that then fails one of them only warns, for as long as the month's lines last.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date

from dagster_project.warehouse.checksums import code_checksum
from dagster_project.warehouse.database import Database, Row, sql_file

_ANY_CHECK = "*"


@contextmanager
def watching_for_upgrade(db: Database) -> Iterator[None]:
    """Goes around the loading of lines, inside its transaction."""
    upgraded = db.values("SELECT checksum FROM work.code") != [code_checksum()]
    if upgraded and not db.select("work.earlier_months"):
        remember_months(db)
    yield
    before = db.select("work.earlier_months") if upgraded else []
    excuses = db.select("work.excuses")
    now = _supplied(db, {row["month"] for row in before + excuses})
    for row in excuses:
        if now.get(row["month"], {}).get("lines") != row["lines"]:
            db.delete("work.excuses", **row)
    if upgraded:
        complete = db.values("SELECT month FROM work.conclusions WHERE value IS NOT NULL")
        same_lines = [row for row in before if now.get(row["month"], {}).get("lines") == row["lines"]]
        same_files = [row for row in before if now.get(row["month"], {}).get("files") == row["files"]]
        # Only other lines from other files are the user's doing, and so worth a correction.
        keep_quiet(db, {row["month"] for row in same_lines + same_files})
        excused = [{"month": r["month"], "lines": r["lines"]} for r in same_lines if r["month"] in complete]
        db.insert("work.excuses", excused, check_name=_ANY_CHECK)
        db.rewrite("work.code", [{"checksum": code_checksum()}])
    db.delete("work.earlier_months")


def remember_months(db: Database, source: str = "main") -> None:
    """Note the files and lines of each month that has been complete, as the database `source` has them."""
    months = db.values("SELECT DISTINCT month FROM work.conclusions")
    db.rewrite("work.earlier_months", list(_supplied(db, months, source).values()))


def _supplied(db: Database, months: Collection[date], source: str = "main") -> dict[date, Row]:
    rows = db.rows(sql_file("month_supply").format(source=source), months=list(months)) if months else []
    return {row["month"]: row for row in rows}


def keep_quiet(db: Database, months: Collection[date]) -> None:
    """Send nothing of what these months' results come to when they are next worked out."""
    db.insert("work.quiet_months", [{"month": month} for month in sorted({*months} - quiet_months(db))])


def quiet_months(db: Database) -> set[date]:
    """The months about which no finding or correction is to be sent for now."""
    return set(db.values("SELECT month FROM work.quiet_months"))


def excuse(db: Database, month: date, check: str) -> bool:
    """Whether a check that the month has failed came with an upgrade, and so is only to warn."""
    excuses = {row["check_name"]: row for row in db.select("work.excuses", month=month)}
    if check not in excuses and _ANY_CHECK in excuses:
        db.insert("work.excuses", [excuses[_ANY_CHECK] | {"check_name": check}])
    return check in excuses or _ANY_CHECK in excuses


def end_quiet(db: Database) -> None:
    """The months that are complete again are treated as any other from now on."""
    again = "month IN (SELECT month FROM month_status WHERE status = 'complete')"
    db.execute(
        f"DELETE FROM work.quiet_months WHERE {again}; DELETE FROM work.upgraded_months WHERE {again};"
        f"DELETE FROM work.excuses WHERE check_name = '{_ANY_CHECK}' AND {again}"
    )
