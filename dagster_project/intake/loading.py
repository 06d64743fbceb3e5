"""Fills the export tables for the months whose files have changed."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from dagster_project.exports.kinds import KINDS, Kind
from dagster_project.intake.ledger import Arrival, is_leftover
from dagster_project.intake.overlaps import DayLane, Resolution, Source, resolve, summaries
from dagster_project.intake.readings import Reading, Readings
from dagster_project.run import Run
from dagster_project.text.wording import counted, listed, pounds
from dagster_project.warehouse.checksums import fingerprint
from dagster_project.warehouse.database import Database, Row, sql_file

LOADED = ("donations", "shipments", "transfers", "stock_counts", "rejected_rows", "export_conflicts")
STEP = "exports"


@dataclass(frozen=True)
class Supplier:
    """A file that supplies a month, standing for its identical copies too."""

    arrival: Arrival
    reading: Reading
    standing: float
    leftover: bool


def load_months(run: Run, suppliers: dict[date, list[Arrival]], readings: Readings) -> None:
    db = run.db
    wanted = {month: _distinct(month, suppliers, readings) for month in suppliers}
    files = {
        month: fingerprint([(s.reading.key, s.standing, s.leftover) for s in distinct])
        for month, distinct in wanted.items()
        if distinct
    }
    loaded = {row["month"]: row["files"] for row in db.select("work.loaded_months")}
    changed = sorted(month for month in files.keys() | loaded.keys() if files.get(month) != loaded.get(month))
    if not changed:
        return
    for table in (*LOADED, "work.loaded_months"):
        db.execute(f"DELETE FROM {table} WHERE month IN $months", months=changed)
    db.execute("DELETE FROM data_warnings WHERE month IN $months AND step = $step", months=changed, step=STEP)
    if present := [month for month in changed if month in files]:
        _Loader(run, present).load({month: wanted[month] for month in present})
        for row in db.rows(sql_file("load/month_content"), months=present):
            db.insert("work.loaded_months", [row], files=files[row["month"]])


def _distinct(month: date, suppliers: dict[date, list[Arrival]], readings: Readings) -> list[Supplier]:
    copies = defaultdict(list)
    for arrival in suppliers[month]:
        if not readings.of(arrival).problem:
            copies[arrival.kind, arrival.checksum].append(arrival)
    distinct = []
    for same in copies.values():
        standing, leftover = max(a.left or math.inf for a in same), is_leftover(same[0], month, suppliers)
        distinct.append(Supplier(same[0], readings.of(same[0]), standing, leftover))
    return distinct


class _Loader:
    def __init__(self, run: Run, months: list[date]) -> None:
        self.run = run
        self.months = months
        self.chosen: list[Row] = []
        self.dropped: list[Row] = []
        self.conflicts: list[Row] = []
        self.warnings: set[tuple[date, str, str]] = set()
        self.totals: dict[tuple[str, date], dict[DayLane, float]] = defaultdict(dict)

    def load(self, suppliers: dict[date, list[Supplier]]) -> None:
        db = self.run.db
        for reading, month, *lane, total in db.execute(
            sql_file("load/day_lane_totals"), months=self.months
        ).fetchall():
            self.totals[reading, month][DayLane(*lane)] = total
        for month, of_month in suppliers.items():
            for kind in KINDS:
                self._choose(month, kind, [s for s in of_month if s.arrival.kind == kind])
        self._store(db)

    def _choose(self, month: date, kind: Kind, suppliers: list[Supplier]) -> None:
        sources = {
            Source(
                s.arrival.path,
                s.standing,
                self.totals[s.reading.key, month],
                min(span.first_day for span in s.reading.months.values()),
                max(span.last_day for span in s.reading.months.values()),
            ): s
            for s in suppliers
        }
        adds_up = self.run.settings.exports.of(kind).overlap == "add"
        outcome = Resolution() if adds_up or len(sources) < 2 else resolve(list(sources))
        for source, supplier in sources.items():
            arrival, reading = supplier.arrival, supplier.reading
            current = source not in outcome.superseded
            self.chosen.append(
                {"month": month, "reading": reading.key, "kind": kind, "source_file": arrival.name}
                | {"source_checksum": arrival.checksum, "with_rejected": current, "adds_up": adds_up}
                | {"standing": supplier.standing}
            )
            self.dropped += [{"reading": reading.key} | lane._asdict() for lane in outcome.dropped[source]]
            self.warnings |= {
                (month, note["code"], note["message"])
                for note in reading.notes
                if current and note["month"] == month
            }
            if supplier.leftover:
                message = (
                    f"An earlier version of {arrival.path} still gives this month "
                    f"{counted(reading.months[month].lines, 'line')}, since the new one holds none of the "
                    f'month. If the dates were wrong, run `fairshare forget --leftovers "{arrival.path}"`.'
                )
                self.warnings.add((month, "leftover_lines", message))
        self.conflicts += [
            {"month": month, "kind": kind, "source_file": sources[source].arrival.name}
            | {"pounds": source.totals[lane]}
            | lane._asdict()
            for source, lane in outcome.conflicts
        ]
        self.warnings |= {(month, *warning) for warning in _overlap_warnings(kind, list(sources), outcome)}

    def _store(self, db: Database) -> None:
        db.execute(sql_file("load/choices"))
        db.insert("chosen", self.chosen)
        db.insert("dropped", self.dropped)
        db.execute(sql_file("load/lines"))
        db.insert("export_conflicts", self.conflicts)
        rows = [dict(zip(("month", "code", "message"), w, strict=True)) for w in sorted(self.warnings)]
        db.insert("data_warnings", rows, step=STEP)


def _overlap_warnings(kind: Kind, sources: list[Source], outcome: Resolution) -> Iterator[tuple[str, str]]:
    for old, new in outcome.overruled.items():
        set_aside = pounds(math.fsum(old.totals[lane] for lane in outcome.dropped[old]))
        message = (
            f"{new.name} disagrees with {old.name}, which left the inbox, and replaces {set_aside} of "
            f'it. If both are real, set overlap = "add" under [exports.{kind}].'
        )
        yield "file_overruled", message
    for (one, other), lanes in outcome.unmatched.items():
        lacking = pounds(math.fsum(one.totals[lane] for lane in lanes))
        places = listed(sorted({lane.place for lane in lanes}))
        message = (
            f"{other.name} repeats most of {one.name} but lacks {lacking} for {places}, "
            f'which still counts. If that was cancelled, run `fairshare forget "{one.name}"`.'
        )
        yield "files_differ", message
    for totals, lines in summaries(sources, outcome):
        message = (
            f"{totals.name} looks like the month's totals of {lines.name}, and both were counted. "
            f'If it is, run `fairshare forget "{totals.name}"`.'
        )
        yield "counted_twice", message
