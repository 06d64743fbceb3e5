"""Reads each archived file once for each set of settings, and keeps its lines."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from dagster_project.errors import UnreadableFileError
from dagster_project.exports.kinds import KINDS, Kind, is_combined
from dagster_project.exports.reader import Export, read_export
from dagster_project.exports.values.names import Names
from dagster_project.intake import code
from dagster_project.intake.cuts import Cut, cut_of
from dagster_project.intake.ledger import Arrival, Span
from dagster_project.place_word import place, places
from dagster_project.run import Run
from dagster_project.settings import Settings
from dagster_project.warehouse.checksums import code_checksum, fingerprint
from dagster_project.warehouse.database import Row


@dataclass(frozen=True)
class Reading:
    key: str
    problem: str | None
    months: dict[date, Span]
    notes: list[Row]
    """Each with a month, a code, a message and a subject."""
    cut: Cut | None = None

    @classmethod
    def stored(cls, row: Row) -> "Reading":
        months = {
            date.fromisoformat(month): Span(**span) for month, span in json.loads(row["months"]).items()
        }
        notes = [note | {"month": date.fromisoformat(note["month"])} for note in json.loads(row["notes"])]
        cut = Cut.model_validate_json(row["cut"]) if row.get("cut") else None
        return cls(row["reading"], None, months, notes, cut)


def how_to_read(kind: Kind, settings: Settings, names: Names) -> str:
    """All that a reading depends on, besides the file."""
    others = {"require", "max_rejected_share", *KINDS} - {kind}
    options = settings.exports.model_dump(exclude=others)
    options["fiscal"] = settings.fiscal_year_starts, "fiscal_year_starts" in settings.model_fields_set
    options["words"] = place(), places()
    known = (settings.aliases, settings.destinations.model_dump(), names.fingerprint)
    return fingerprint(options, known, settings.timezone, code_checksum(*code.READING), version("zipcodes"))


class Readings:
    def __init__(
        self, run: Run, names: Names, at_hand: Mapping[tuple[Kind, str], Path | Export] = {}
    ) -> None:
        self.run = run
        self.at_hand = at_hand
        self.names = names
        self.known = {row["reading"]: Reading.stored(row) for row in run.db.select("work.readings")}
        self.how = {kind: how_to_read(kind, run.settings, names) for kind in KINDS}

    def of(self, arrival: Arrival) -> Reading:
        key = self._key(arrival)
        if key not in self.known:
            self.known[key] = self._read(arrival, key)
        return self.known[key]

    def read_all(self, arrivals: list[Arrival]) -> None:
        new = [arrival for arrival in arrivals if self._key(arrival) not in self.known]
        for done, arrival in enumerate(new):
            self.run.count("reading exports", done, len(new), "file")
            self.of(arrival)
        if new:
            self.run.count("reading exports", len(new), len(new), "file")

    def keep_only(self, arrivals: list[Arrival]) -> None:
        for key in self.known.keys() - set(map(self._key, arrivals)):
            self.run.db.delete("work.readings", reading=key)
            self.run.db.delete("work.lines", reading=key)

    def _key(self, arrival: Arrival) -> str:
        how = list(self.how.values()) if is_combined(arrival.name) else self.how[arrival.kind]
        return fingerprint(arrival.kind, arrival.name, arrival.checksum, how)

    def _read(self, arrival: Arrival, key: str) -> Reading:
        try:
            export = self._export(arrival)
        except UnreadableFileError as error:
            return Reading(key, str(error), {}, [])
        lines = export.lines
        days = lines["date"].ffill().bfill()
        if days.isna().any():
            return Reading(key, f"{arrival.path}: no line has a date. {lines['reason'].iloc[0]}", {}, [])
        lines = lines.assign(month=days.to_numpy().astype("datetime64[M]").astype("datetime64[s]"))
        spans = _spans(lines.assign(date=days))
        notes = [
            {"month": str(month), "code": note.code, "message": note.message, "subject": note.subject}
            for note in export.notes
            for month in ([note.month] if str(note.month) in spans else spans)
        ]
        row: Row = {"reading": key, "months": json.dumps(spans), "notes": json.dumps(notes)}
        row["cut"] = cut.model_dump_json() if (cut := cut_of(export, days)) else None
        with self.run.db.every_core(), self.run.db.transaction():
            self.run.db.insert("work.lines", lines, reading=key)
            self.run.db.insert("work.readings", [row])
        return Reading.stored(row)

    def _export(self, arrival: Arrival) -> Export:
        found = self.at_hand.get((arrival.kind, arrival.checksum)) or self._archived(arrival)
        if isinstance(found, Export):
            return found
        if found.stat().st_size > 5_000_000:
            self.run.say(f"Reading {arrival.path}")
        if ahead := self.run.read_ahead.pop(arrival.path, None):
            checksum, how, export = ahead() or (None, None, None)
            if export and (checksum, how) == (arrival.checksum, self.how[arrival.kind]):
                return export
        return read_export(
            found,
            arrival.path,
            arrival.kind,
            self.run.settings,
            self.names,
            combined=is_combined(arrival.name),
        )

    def _archived(self, arrival: Arrival) -> Path:
        copy = self.run.folder.archive / arrival.checksum
        try:
            with copy.open("rb") as file:
                intact = hashlib.file_digest(file, "sha256").hexdigest() == arrival.checksum
        except FileNotFoundError:
            intact = False
        if not intact:
            copy.unlink(missing_ok=True)  # so that the next scan archives it again
            raise UnreadableFileError(
                f"The archived copy of {arrival.path} is missing or damaged. Put the file in the inbox and "
                "run again, or withdraw it with `fairshare forget`."
            )
        return copy


def _spans(lines: pd.DataFrame) -> dict[str, Row]:
    return {
        str(month.date()): Span(
            lines=len(group),
            pounds=group["pounds"].abs().sum(),
            first_day=group["date"].min().date(),
            last_day=group["date"].max().date(),
        ).model_dump(mode="json")
        for month, group in lines[["month", "date", "pounds"]].groupby("month")
    }
