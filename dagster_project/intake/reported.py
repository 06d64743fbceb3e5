"""The months that were reported in format 1, which checks added since then must not take back."""

from datetime import date

from dagster_project.intake.ledger import Ledger
from dagster_project.warehouse.database import Database, sql_file


def note_reported(db: Database, ledger: Ledger) -> None:
    """Record those months, and what their lines come to. Call it before the lines are loaded anew."""
    ledger.reported = sorted({*ledger.reported, *db.values("SELECT month FROM work.upgraded_months")})
    unknown = [month for month in ledger.reported if month not in ledger.reported_lines]
    ledger.reported_lines |= _day_totals(db, unknown)


def still_as_reported(db: Database, ledger: Ledger) -> set[date]:
    totals = _day_totals(db, ledger.reported)
    return {month for month, now in totals.items() if ledger.reported_lines.get(month, now) == now}


def _day_totals(db: Database, months: list[date]) -> dict[date, str]:
    return dict(db.execute(sql_file("load/day_totals"), months=months).fetchall()) if months else {}
