"""Reads each archived file once for each set of settings, and keeps its lines."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import date
from importlib.metadata import version
from pathlib import Path

import numpy as np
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

_MANY_LINES = 50_000


@dataclass(frozen=True)
class Reading:
    """What one version of a file holds, under one set of settings. Its lines are in `work.lines`."""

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
    """A fingerprint of all that a reading depends on, besides the file."""
    others = {"require", "max_rejected_share", *KINDS} - {kind}
    options = settings.exports.model_dump(exclude=others)
    options["fiscal"] = settings.fiscal_year_starts, "fiscal_year_starts" in settings.model_fields_set
    options["words"] = place(), places()
    known = (settings.aliases, settings.destinations.model_dump(), names.fingerprint)
    return fingerprint(options, known, settings.timezone, code_checksum(*code.READING), version("zipcodes"))


class Readings:
    """The readings of a run: those stored, and new ones as they are asked for."""

    def __init__(
        self, run: Run, names: Names, at_hand: Mapping[tuple[Kind, str], Path | Export] = {}
    ) -> None:
        self.run = run
        self.at_hand = at_hand
        self.names = names
        self.known = {row["reading"]: Reading.stored(row) for row in run.db.select("work.readings")}
        self._unstored: list[tuple[Row, pd.DataFrame]] = []
        self.how = {kind: how_to_read(kind, run.settings, names) for kind in KINDS}

    def of(self, arrival: Arrival) -> Reading:
        """A file's reading, which is made and stored if it is new."""
        reading = self._known(arrival)
        self._store()
        return reading

    def _known(self, arrival: Arrival) -> Reading:
        key = self._key(arrival)
        if key not in self.known:
            self.known[key] = self._read(arrival, key)
        return self.known[key]

    def read_all(self, arrivals: list[Arrival]) -> None:
        """Read and store those of the files that have no reading yet."""
        new = [arrival for arrival in arrivals if self._key(arrival) not in self.known]
        for done, arrival in enumerate(new):
            self.run.count("reading exports", done, len(new), "file")
            self._known(arrival)
        self._store()
        if new:
            self.run.count("reading exports", len(new), len(new), "file")

    def keep_only(self, arrivals: list[Arrival]) -> None:
        """Delete the readings of all other files and settings."""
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
        spans = _spans(days, lines["pounds"])
        notes = [
            {"month": str(month), "code": note.code, "message": note.message, "subject": note.subject}
            for note in export.notes
            for month in ([note.month] if str(note.month) in spans else spans)
        ]
        row: Row = {"reading": key, "months": json.dumps(spans), "notes": json.dumps(notes)}
        row["cut"] = cut.model_dump_json() if (cut := cut_of(export, days)) else None
        self._unstored.append((row, lines))
        if sum(len(lines) for _, lines in self._unstored) > _MANY_LINES:
            self._store()
        return Reading.stored(row)

    def _store(self) -> None:
        """Write the new readings with their lines. Small ones share one statement, to save time."""
        if not (unstored := self._unstored):
            return
        db, self._unstored = self.run.db, []
        small = [
            lines.assign(reading=row["reading"]) for row, lines in unstored if 0 < len(lines) <= _MANY_LINES
        ]
        large = [(row, lines) for row, lines in unstored if len(lines) > _MANY_LINES]
        with db.every_core() if large else nullcontext(), db.transaction():
            db.insert("work.lines", pd.concat(small, ignore_index=True) if small else [])
            for row, lines in large:
                db.insert("work.lines", lines, reading=row["reading"])
            db.insert("work.readings", [row for row, _ in unstored])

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


def _spans(days: pd.Series, pounds: pd.Series) -> dict[str, Row]:
    """What a file holds of each month, given each line's day and pounds."""
    codes, found = pd.factorize(days.to_numpy(), sort=True)
    distinct = found.astype("datetime64[D]")
    lines, weights = np.bincount(codes), np.bincount(codes, np.nan_to_num(abs(pounds.to_numpy())))
    months = distinct.astype("datetime64[M]")
    return {
        f"{month}-01": Span(
            lines=lines[own].sum(),
            pounds=weights[own].sum(),
            first_day=distinct[own][0].item(),
            last_day=distinct[own][-1].item(),
        ).model_dump(mode="json")
        for month in np.unique(months)
        if (own := months == month).any()
    }
