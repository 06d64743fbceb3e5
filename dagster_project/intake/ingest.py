"""Brings the network and export tables up to date with the data folder."""

from collections.abc import Callable
from datetime import date

import pandas as pd

from dagster_project.errors import UsageError
from dagster_project.exports.kinds import inbox_path
from dagster_project.intake.calendar import update_calendar
from dagster_project.intake.inbox import Scan, Unread, scan_inbox
from dagster_project.intake.ledger import Arrival, Ledger, load_ledger, save_ledger
from dagster_project.intake.loading import load_months
from dagster_project.intake.notes import read_notes, unread_notes
from dagster_project.intake.readings import Readings
from dagster_project.intake.reported import note_reported
from dagster_project.network.control_totals import read_control_totals
from dagster_project.network.files import NetworkFiles, read_network
from dagster_project.run import Run
from dagster_project.text.wording import columns
from dagster_project.warehouse.database import Row
from dagster_project.warehouse.upgrading import watching_for_upgrade

ALWAYS = date(1900, 1, 1)


def ingest(run: Run) -> Row:
    """One row per export line, with its file and line, in donations, shipments, transfers, stock_counts or
    rejected_rows. Results are cleared from the first month whose inputs have changed."""
    folder = run.folder
    folder.last_run.unlink(missing_ok=True)
    network = read_network(folder.network, run.settings)
    for note in (*network.notes, *unread_notes(folder)):
        run.say(note)
    ledger = load_ledger(folder)
    save_ledger(folder, ledger)  # so that an archive never exists without one
    scan = scan_inbox(folder)
    for problem in dict.fromkeys(file.problem for file in scan.copying):
        run.say(problem)
    figures = take_in(run, network, ledger, scan, lambda: save_ledger(folder, ledger))
    run.read_everything = not scan.copying
    return figures


def take_in(
    run: Run, network: NetworkFiles, ledger: Ledger, scan: Scan, save: Callable[[], None] = lambda: None
) -> Row:
    """Bring the database and the ledger up to date. `save` is called when the ledger is to be stored."""
    typed = {
        table: read(run.folder, run.settings, network.names)
        for table, read in (("notes", read_notes), ("control_totals", read_control_totals))
    }
    note_reported(run.db, ledger)
    ledger.note_inbox(scan.checksums)
    readings = Readings(run, network.names, scan.at_hand)
    current = _read_current(ledger, readings)
    save()
    unreadable = scan.refused + [
        Unread(arrival.kind, arrival.name, problem, arrival.checksum)
        for arrival in current
        if (problem := readings.of(arrival).problem) and (arrival.in_inbox or arrival.months)
    ]
    suppliers = ledger.suppliers()
    with run.db.every_core(), run.db.transaction():
        _store_network(run, network)
        for table, rows in typed.items():
            run.db.rewrite(table, rows)
        with watching_for_upgrade(run.db):
            reloaded = load_months(run, suppliers, readings)
            run.db.rewrite("source_files", _source_files(suppliers, unreadable))
        update_calendar(run, ledger, unreadable, scan.copying, reloaded)
        readings.keep_only(current)
    note_reported(run.db, ledger)  # after a rebuild, the lines were not there before
    save()
    return {"files": len(current), "unreadable_files": len(unreadable), "left_for_later": len(scan.copying)}


def _read_current(ledger: Ledger, readings: Readings) -> list[Arrival]:
    """Read every version that may still count. Versions that later ones replace in full are left alone."""
    while True:  # new settings can move a file's months, and so bring a replaced version back
        supplying = {id(arrival) for arrivals in ledger.suppliers().values() for arrival in arrivals}
        current = [a for a in ledger.arrivals if not a.forgotten and (id(a) in supplying or not a.months)]
        readings.read_all(current)
        moved = False
        for arrival in current:
            reading = readings.of(arrival)
            if not reading.problem and arrival.months != reading.months:
                arrival.months, moved = reading.months, True
        if not moved:
            return current


def _source_files(suppliers: dict[date, list[Arrival]], unreadable: list[Unread]) -> list[Row]:
    files: dict[tuple[str, str, str], Row] = {}
    for month, arrivals in sorted(suppliers.items()):
        for arrival in arrivals:
            row = files.setdefault((arrival.kind, arrival.name, arrival.checksum), {"first_month": month})
            row |= {"last_month": month, "problem": None}
    # A file that holds several kinds is told of once.
    for file in {(inbox_path(f.kind, f.name), f.checksum): f for f in reversed(unreadable)}.values():
        files[file.kind, file.name, file.checksum] = {
            "first_month": None,
            "last_month": None,
            "problem": file.problem,
        }
    keys = ("kind", "source_file", "source_checksum")
    return [dict(zip(keys, key, strict=True)) | row for key, row in sorted(files.items())]


def _store_network(run: Run, network: NetworkFiles) -> None:
    db, settings = run.db, run.settings
    for table in ("facilities", "counties", "lanes"):
        rows = getattr(network, table)
        db.rewrite(table, rows.assign(from_month=[ALWAYS if pd.isna(m) else m for m in rows["from_month"]]))
    for table, noun in (("facilities", "facility"), ("counties", "county")):
        if not db.rows(f"FROM {table}_in($month)", month=settings.start_month):
            raise UsageError(
                f"No {noun} of network/{table}.csv applies in {settings.start_month:%Y-%m}, the start_month. "
                f"Leave from_month blank on each {noun}'s first row."
            )
    db.rewrite("distances", network.distances)
    model = settings.model.model_dump(include={"cost_per_lb_mile", "step"})
    db.rewrite("model_settings", [{"name": settings.name} | model])
    year = {"fiscal_year_starts": settings.fiscal_year_starts, "target_mpin": settings.target.mpin}
    db.rewrite("year_settings", [year])
    target = settings.target.weights
    db.rewrite("stated_weights", [{"name": "target"} | columns("w", target)] if target else [])
