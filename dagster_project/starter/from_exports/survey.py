"""Read the exports before there is a network, with every name as it is written."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from dagster_project.errors import UnreadableFileError, UsageError
from dagster_project.exports.cells import Cell, key_of, text_of
from dagster_project.exports.kinds import KINDS, Kind
from dagster_project.exports.layout.absent_columns import labels_in
from dagster_project.exports.layout.known_headers import names_a_county, names_a_zip
from dagster_project.exports.options import Formats, ReadingSettings
from dagster_project.exports.reader import Export, Note, read_export
from dagster_project.exports.values.names import AnyNames, Match
from dagster_project.exports.values.states import state_named
from dagster_project.exports.values.zip_codes import ZipCode
from dagster_project.folder import Folder
from dagster_project.network import places
from dagster_project.network.records import find_records
from dagster_project.starter.from_exports.columns import Headed, column_guesses, headed, like_their_twins
from dagster_project.starter.from_exports.guesses import Guess, Setting
from dagster_project.starter.from_exports.repeats import repeated
from dagster_project.starter.from_exports.sources import Source
from dagster_project.starter.from_exports.suggestions import label_headers, label_totals
from dagster_project.starter.trial import every_layout

_BESIDE = "\n"
"""Joins a place's text to its state. No text of a cell holds it."""
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_DOCUMENTS = (
    ".md",
    ".rst",
    ".json",
    ".toml",
    ".yml",
    ".yaml",
    ".py",
    ".r",
    ".ipynb",
    ".sql",
    ".docx",
    ".pdf",
)
_KEYS = ["date", "facility", "destination", "reason"]


class SurveyNames(AnyNames):
    """Takes every name as written, and knows a sheet or a file that is called after a county."""

    def __init__(self, is_county: Callable[[str], bool], folder: Folder) -> None:
        super().__init__()
        self._is_county = is_county
        self.counties_only = False
        """Refuse other names, so that the reader turns to the line's ZIP code."""
        self.file_places: set[str] = set()
        """Places that are no county, and have a file among those that are called after one."""
        if listed := find_records(folder.network, "places", places.FIELDS, Formats()):
            self.places = {
                key_of(listed.text("place", row)): Match(listed.text("county", row), "county")
                for row in listed.rows
            }

    def candidates(self, cell: Cell) -> list[Match]:
        text = text_of(cell)
        return [Match(text, "county")] if text in self.file_places or self._is_county(text) else []

    def destination(self, cell: Cell, state: Cell = "") -> Match:
        match, named = super().destination(cell), state_named(text_of(state))
        if self.counties_only and match.name and not self.candidates(cell):
            return Match(reason="unknown county: the place is no county, and has no ZIP code.")
        return match._replace(name=f"{match.name}{_BESIDE}{named.code}") if named and match.name else match

    def of_zip(self, place: ZipCode) -> Match:
        return Match(f"{place.name}{_BESIDE}{place.state}", "county")


@dataclass(frozen=True)
class Surveyed:
    """One export."""

    file: Headed
    columns: dict[str, str]
    notes: list[Note]
    totals: pd.DataFrame
    """`lines` and `pounds` by date, month, facility, destination, its state, and reason ("" for none)."""
    labels: pd.DataFrame
    """Its pounds by the values of the columns that say what was shipped."""


@dataclass
class Survey:
    settings: ReadingSettings
    """With the guesses."""
    exports: list[Surveyed] = field(default_factory=list)
    left_out: list[Source] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    repeated_lbs: dict[Kind, float] = field(default_factory=dict)

    def of(self, kind: Kind) -> list[Surveyed]:
        return [export for export in self.exports if export.file.kind == kind]

    def totals(self, kind: Kind) -> pd.DataFrame:
        """Those of all the exports of a kind."""
        found = [export.totals for export in self.of(kind)]
        return pd.concat(found, ignore_index=True) if found else self.exports[0].totals.iloc[:0]

    def count_once(self) -> None:
        """Leave out what a file repeats of another, as a run will."""
        for kind in KINDS:
            exports = [(at, export) for at, export in enumerate(self.exports) if export.file.kind == kind]
            if len(exports) < 2 or self.settings.exports.of(kind).overlap == "add":
                continue
            for (at, export), again in zip(exports, repeated([e.totals for _, e in exports]), strict=True):
                if lbs := export.totals["pounds"][again].sum():
                    self.repeated_lbs[kind] = self.repeated_lbs.get(kind, 0) + lbs
                    kept = 1 - lbs / (export.totals["pounds"].sum() or lbs)
                    labels = export.labels.assign(pounds=export.labels["pounds"] * kept)
                    self.exports[at] = replace(export, totals=export.totals[~again], labels=labels)

    def guess(self, guesses: Iterable[Guess]) -> None:
        for guess in list(guesses):
            self.guesses.append(guess)
            written = self.settings.model_dump(exclude_unset=True, include=set(ReadingSettings.model_fields))
            for section, key, value in guess.settings:
                written.setdefault("exports", {}).setdefault(section.removeprefix("exports."), {})[key] = (
                    value
                )
            self.settings = ReadingSettings.model_validate(written)


def survey_of(sources: Sequence[Source], settings: ReadingSettings, names: SurveyNames) -> Survey:
    """Raises UsageError if a file that is meant as an export cannot be read, or if none holds shipments."""
    survey, files, problems, doubts = Survey(settings), [], list[str](), list[str]()
    layouts = every_layout(settings, names)
    for source in sources:
        suffix = source.name.suffix.lower()
        if suffix in _DOCUMENTS and not source.named:
            survey.left_out.append(source)
            continue
        try:
            files.append(headed(source, layouts, names))
        except UnreadableFileError as error:
            if source.named or source.kind or suffix in _TABLES:
                problems.append(str(error))
            survey.left_out.append(source)
    files = like_their_twins(files)
    names.file_places = _places_beside_counties(files, names)
    survey.guess(column_guesses([file for file in files if file.has_weights], settings, names))
    for file in files:
        try:
            survey.exports.append(_surveyed(file, survey, names))
        except UnreadableFileError as error:
            meant = file.source.named or file.source.kind or file.has_weights
            (problems if meant else doubts).append(str(error))
            survey.left_out.append(file.source)
    if problems:
        raise UsageError(
            "\n".join(problems[:10]) + "\nNothing was written. Mend or leave out such a file, and run this "
            "again. To give a setting first, `fairshare init` without --from writes fairshare.toml."
        )
    survey.count_once()
    if not survey.exports or not (survey.totals("shipments")["pounds"] > 0).any():
        taken = [f"{export.file.source.name} was taken for {export.file.kind}." for export in survey.exports]
        need = "--from names no shipments. They need a date, a county or ZIP code, and pounds on each line."
        raise UsageError("\n".join([need, *taken[:5], *doubts[:3]]))
    return survey


def _places_beside_counties(files: Sequence[Headed], names: SurveyNames) -> set[str]:
    """Such as that of Other.csv, where most files with its header are called after a county."""
    places: set[str] = set()
    for header in {tuple(file.header) for file in files if file.kind == "shipments"}:
        labels = [labels_in(str(file.source.name)) for file in files if tuple(file.header) == header]
        others = [label[-1] for label in labels if not any(map(names.candidates, label))]
        if len(others) < len(labels) / 2:
            places.update(filter(None, others))
    return places


def _remedy(kind: Kind, error: str) -> Guess | None:
    """The setting that the reader asks for, where that is safe to guess."""
    section = f"exports.{kind}"
    if kind in ("shipments", "transfers") and "write negate = true" in error and "`skip`" not in error:
        told = f"The {kind} are written as negative pounds, as a ledger writes what goes out."
        return Guess(told, [Setting(section, "negate", True)])
    if kind == "inventory" and (header := re.search(r'If "([^"\\]+)" is .*? write date = "\1"', error)):
        return Guess(f'"{header[1]}" is the day of the stock count.', [Setting(section, "date", header[1])])
    return None


def _surveyed(file: Headed, survey: Survey, names: SurveyNames) -> Surveyed:
    extra = label_headers(file.header) if file.kind == "shipments" else []
    names.counties_only = any(map(names_a_zip, file.header)) and not any(map(names_a_county, file.header))

    def read() -> Export:
        return read_export(file.source.path, str(file.source.name), file.kind, survey.settings, names, extra)

    try:
        export = read()
    except UnreadableFileError as error:
        if survey.of(file.kind) or not (guess := _remedy(file.kind, str(error))):
            raise  # a setting would also change how the files before it are read
        survey.guess([guess])
        export = read()
    lines = export.lines.fillna({"reason": ""})
    totals = lines.groupby(_KEYS, dropna=False)["pounds"].agg(lines="size", pounds="sum").reset_index()
    place = [name.partition(_BESIDE) for name in totals["destination"]]
    totals = totals.assign(
        month=totals["date"].dt.to_period("M"),
        destination=pd.Series([name for name, _, _ in place], dtype="str"),
        state=pd.Series([state for _, _, state in place], dtype="str"),
    )
    return Surveyed(file, export.columns, export.notes, totals, label_totals(lines, extra))
