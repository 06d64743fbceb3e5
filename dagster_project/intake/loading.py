"""Fills the export tables for the months whose files have changed."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from dagster_project.exports.kinds import KINDS, Kind
from dagster_project.intake import code
from dagster_project.intake.ledger import Arrival, is_leftover
from dagster_project.intake.overlaps import DayLane, FileTotals, Resolution, near_copies, resolve, summaries
from dagster_project.intake.parts import Numbering, join_parts
from dagster_project.intake.readings import Reading, Readings
from dagster_project.run import Run
from dagster_project.text.wording import counted, listed, pounds
from dagster_project.warehouse.checksums import code_checksum, fingerprint
from dagster_project.warehouse.database import Database, Row, sql_file

LOADED = (
    "donations",
    "shipments",
    "transfers",
    "stock_counts",
    "rejected_rows",
    "export_conflicts",
    "work.cut_files",
)
STEP = "exports"


@dataclass(frozen=True)
class _Supplier:
    """A file that supplies a month, with its identical copies."""

    arrival: Arrival
    reading: Reading
    recency: float
    leftover: bool


def load_months(run: Run, suppliers: dict[date, list[Arrival]], readings: Readings) -> list[date]:
    """Fill the export tables again for each month whose files changed, and return those months."""
    db = run.db
    wanted = {month: _distinct(month, suppliers, readings) for month in suppliers}
    unmatched = _unmatched([supplier for distinct in wanted.values() for supplier in distinct])
    common = (code_checksum(*code.LOADING), sorted(unmatched))
    files = {
        month: fingerprint([(s.reading.key, s.recency, s.leftover) for s in distinct], common)
        for month, distinct in wanted.items()
        if distinct
    }
    loaded = {row["month"]: row["files"] for row in db.select("work.loaded_months")}
    changed = sorted(month for month in files.keys() | loaded.keys() if files.get(month) != loaded.get(month))
    if not changed:
        return []
    for table in (*LOADED, "work.loaded_months"):
        db.execute(f"DELETE FROM {table} WHERE month IN $months", months=changed)
    db.execute("DELETE FROM data_warnings WHERE month IN $months AND step = $step", months=changed, step=STEP)
    if present := [month for month in changed if month in files]:
        _Loader(run, present, unmatched).load({month: wanted[month] for month in present})
        contents = db.rows(sql_file("load/month_content"), months=present)
        db.insert("work.loaded_months", [row | {"files": files[row["month"]]} for row in contents])
    return changed


def _distinct(month: date, suppliers: dict[date, list[Arrival]], readings: Readings) -> list[_Supplier]:
    copies = defaultdict(list)
    for arrival in suppliers[month]:
        if not readings.of(arrival).problem:
            copies[arrival.kind, arrival.checksum].append(arrival)
    distinct = []
    for same in copies.values():
        recency, leftover = max(a.left or math.inf for a in same), is_leftover(same[0], month, suppliers)
        distinct.append(_Supplier(same[0], readings.of(same[0]), recency, leftover))
    return distinct


def _unmatched(suppliers: list[_Supplier]) -> set[tuple[Kind, str]]:
    """The values of `skip` and `direct` that match no line of any file. One file may well lack them."""
    lacking: dict[Kind, list[set[str]]] = defaultdict(list)
    for kind, notes in {s.reading.key: (s.arrival.kind, s.reading.notes) for s in suppliers}.values():
        subjects = {note["subject"] for note in notes if note["code"] == "matches_nothing"}
        if subjects or not any(note["code"].endswith("column_missing") for note in notes):
            lacking[kind].append(subjects)
    return {(kind, subject) for kind, sets in lacking.items() for subject in set.intersection(*sets)}


class _Loader:
    def __init__(self, run: Run, months: list[date], unmatched: set[tuple[Kind, str]]) -> None:
        self.run = run
        self.months = months
        self.unmatched = unmatched
        self.chosen: list[Row] = []
        self.dropped: list[Row] = []
        self.conflicts: list[Row] = []
        self.cuts: list[Row] = []
        self.warnings: set[tuple[date, str, str]] = set()
        self.totals: dict[tuple[str, date], dict[DayLane, float]] = defaultdict(dict)

    def load(self, suppliers: dict[date, list[_Supplier]]) -> None:
        db = self.run.db
        by_kind = {
            (month, kind): [s for s in of_month if s.arrival.kind == kind]
            for month, of_month in suppliers.items()
            for kind in KINDS
        }
        compared = list({s.reading.key for same in by_kind.values() if len(same) > 1 for s in same})
        for reading, month, *lane, total in db.execute(
            sql_file("load/day_lane_totals"), months=self.months, readings=compared
        ).fetchall():
            self.totals[reading, month][DayLane(*lane)] = total
        for (month, kind), same in by_kind.items():
            self._choose(month, kind, {self._source(supplier, month): supplier for supplier in same})
        self._store(db)

    def _source(self, supplier: _Supplier, month: date) -> FileTotals:
        spans = supplier.reading.months.values()
        first, last = min(span.first_day for span in spans), max(span.last_day for span in spans)
        totals = self.totals[supplier.reading.key, month]
        return FileTotals(supplier.arrival.path, supplier.recency, totals, first, last, supplier.arrival.kind)

    @cached_property
    def _orders_differ(self) -> dict[tuple[date, str, str], bool]:
        readings = list({reading for reading, _ in self.totals})
        rows = self.run.db.execute(sql_file("load/orders_differ"), months=self.months, readings=readings)
        return {(month, one, other): differ for month, one, other, differ in rows.fetchall()}

    def _choose(self, month: date, kind: Kind, files: dict[FileTotals, _Supplier]) -> None:
        def differ(one: FileTotals, other: FileTotals) -> bool | None:
            first, second = sorted(files[source].reading.key for source in (one, other))
            return self._orders_differ.get((month, first, second))

        adds_up = self.run.settings.exports.of(kind).overlap == "add"
        parts, outcome = {source: [source] for source in files}, Resolution()
        if len(files) > 1 and not adds_up:
            parts, doubts = join_parts(list(files), differ)
            outcome = resolve(list(parts))
            self.warnings |= {(month, *warning) for warning in doubts}
        for export, sources in parts.items():
            for source in sources:
                supplier, current = files[source], export not in outcome.superseded
                self._take(month, supplier, current, adds_up)
                self.dropped += [
                    {"reading": supplier.reading.key} | lane._asdict() for lane in outcome.dropped[export]
                ]
                if current:
                    self._note_cut(month, source, files)
        self.conflicts += [
            {"month": month, "kind": kind, "source_file": files[source].arrival.name}
            | {"pounds": source.totals[lane]}
            | lane._asdict()
            for export, lane in outcome.conflicts
            for source in parts[export]
            if lane in source.totals
        ]
        self.warnings |= {(month, *warning) for warning in _overlap_warnings(kind, list(parts), outcome)}
        if not adds_up and kind != "inventory":
            self.warnings |= {(month, *warning) for warning in _copy_warnings(kind, parts, outcome, differ)}

    def _take(self, month: date, supplier: _Supplier, current: bool, adds_up: bool) -> None:
        arrival, reading = supplier.arrival, supplier.reading
        self.chosen.append(
            {"month": month, "reading": reading.key, "kind": arrival.kind, "source_file": arrival.name}
            | {"source_checksum": arrival.checksum, "with_rejected": current, "adds_up": adds_up}
            | {"recency": supplier.recency}
        )
        self.warnings |= {
            (month, note["code"], note["message"])
            for note in reading.notes
            if current and note["month"] == month
            if note["code"] != "matches_nothing" or (arrival.kind, note["subject"]) in self.unmatched
        }
        if supplier.leftover:
            message = (
                f"An earlier version of {arrival.path} still gives this month "
                f"{counted(reading.months[month].lines, 'line')}, since the new one holds none of the "
                f'month. If the dates were wrong, run `fairshare forget --leftovers "{arrival.path}"`.'
            )
            self.warnings.add((month, "leftover_lines", message))

    def _note_cut(self, month: date, source: FileTotals, files: dict[FileTotals, _Supplier]) -> None:
        """A file that stops short does no harm where another file goes on from there."""
        arrival, reading = files[source].arrival, files[source].reading
        if not (cut := reading.cut) or not cut.concerns(month):
            return
        waits = [
            wait
            for other, supplier in files.items()
            if not (supplier.reading.cut and supplier.reading.cut.day == cut.day)
            if cut.day or not supplier.arrival.is_stray_in(month)
            if (wait := cut.days_until_resumed(source, other)) is not None
        ]
        if all(waits):
            self.cuts.append(
                {"month": month, "kind": arrival.kind, "source_file": arrival.name, "why": cut.why}
                | {
                    "sure": cut.sure and not waits,
                    "is_first_month": not waits and month == min(reading.months),
                }
            )

    def _store(self, db: Database) -> None:
        db.execute(sql_file("load/choices"))
        db.insert("chosen", self.chosen)
        db.insert("dropped", self.dropped)
        db.execute(sql_file("load/lines"))
        db.insert("export_conflicts", self.conflicts)
        db.insert("work.cut_files", self.cuts)
        rows = [dict(zip(("month", "code", "message"), w, strict=True)) for w in sorted(self.warnings)]
        db.insert("data_warnings", rows, step=STEP)


def _overlap_warnings(
    kind: Kind, sources: list[FileTotals], outcome: Resolution
) -> Iterator[tuple[str, str]]:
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


def _copy_warnings(
    kind: Kind, parts: dict[FileTotals, list[FileTotals]], outcome: Resolution, differ: Numbering
) -> Iterator[tuple[str, str]]:
    """The warnings about files that hold nearly the same days and pounds."""
    remedy = f'If both are real, set overlap = "add" under [exports.{kind}].'
    for kept, other in outcome.rounded:
        if not differ(parts[kept][0], parts[other][0]):  # or else that was told with their order numbers
            once = pounds(math.fsum(kept.totals.get(lane, 0) for lane in outcome.dropped[other]))
            message = f"{kept.name} and {other.name} differ only by rounding, so {once} was counted once."
            yield "counted_once", f"{message} {remedy}"
    files = [file for group in parts.values() for file in group]
    dropped = Resolution()
    dropped.dropped.update(
        {file: outcome.dropped[export] for export, group in parts.items() for file in group}
    )
    for one, other, twice in near_copies(files, dropped):
        first, last = sorted([max(one.first_day, other.first_day), min(one.last_day, other.last_day)])
        message = (
            f"{one.name} and {other.name} hold nearly the same days and pounds from {first} to {last}, and "
            f"both were counted. If that is the same food, {pounds(twice)} is too much: export one of them "
            f"again without those days. {remedy}"
        )
        yield "counted_twice", message
