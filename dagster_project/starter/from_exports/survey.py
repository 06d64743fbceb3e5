"""Read the exports before there is a network, with every name as it is written."""

import calendar
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from dagster_project.errors import UnreadableFileError, UsageError
from dagster_project.exports.combined import kinds_held
from dagster_project.exports.kinds import KINDS, Kind
from dagster_project.exports.layout.absent_columns import labels_in
from dagster_project.exports.layout.known_headers import names_a_county, names_a_zip
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.reader import Export, Note, read_export
from dagster_project.exports.values.fields import NO_WEIGHT
from dagster_project.place_word import worded
from dagster_project.starter.from_exports.columns import Headed, column_guesses, headed, like_their_twins
from dagster_project.starter.from_exports.guesses import Guess, Setting
from dagster_project.starter.from_exports.repeats import repeated
from dagster_project.starter.from_exports.sources import Source
from dagster_project.starter.from_exports.suggestions import label_headers, label_totals
from dagster_project.starter.from_exports.survey_names import BESIDE, SurveyNames
from dagster_project.starter.given_settings import answers_in
from dagster_project.starter.questions import Answer, UndecidedError
from dagster_project.starter.trial import every_layout
from dagster_project.text.wording import counted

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
_MOST_BLANK_WEIGHTS = 0.3
"""Of a file's lines. Beyond this, the wrong column was more likely read."""
_KEYS = ["date", "facility", "destination", "reason"]


@dataclass(frozen=True)
class Surveyed:
    """One export, read with its names as they are written."""

    file: Headed
    columns: dict[str, str]
    notes: list[Note]
    totals: pd.DataFrame
    """`lines`, `pounds` and the `direct` part of those, by date, month, facility, destination, its state and
    zip, and reason ("" for none). Only a ZIP code that the districts lack is kept."""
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
        """The exports of one kind."""
        return [export for export in self.exports if export.file.kind == kind]

    def totals(self, kind: Kind) -> pd.DataFrame:
        """The `totals` of all the exports of a kind, in one table."""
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
        """Note these guesses, and read with their settings from here on."""
        for guess in (guess for guess in list(guesses) if guess not in self.guesses):
            self.guesses.append(guess)
            written = self.settings.model_dump(exclude_unset=True, include=set(ReadingSettings.model_fields))
            for section, key, value in guess.settings:
                table = written
                for name in filter(None, section.split(".")):
                    table = table.setdefault(name, {})
                table[key] = value
            self.settings = ReadingSettings.model_validate(written)


def survey_of(sources: Sequence[Source], settings: ReadingSettings, names: SurveyNames) -> Survey:
    """The totals of each export among the sources, with what had to be guessed to read them.

    Raises UsageError if a file that is meant as an export cannot be read, or if none holds shipments.
    """
    survey, files, problems, doubts = Survey(settings), [], list[str](), list[str]()
    layouts = every_layout(settings, names)
    for source in sources:
        suffix = source.name.suffix.lower()
        if suffix in _DOCUMENTS and not source.named:
            survey.left_out.append(source)
            continue
        try:
            file, kinds = (
                headed(source, layouts, names),
                [] if source.kind else kinds_held(source.path, settings),
            )
            files += [replace(file, kind=kind, sure=True, combined=True) for kind in kinds] or [file]
        except UnreadableFileError as error:
            if source.named or source.kind or suffix in _TABLES:
                problems.append(str(error))
            survey.left_out.append(source)
    files = like_their_twins(files)
    names.file_places = _places_beside_counties(files, names)
    survey.guess(column_guesses([f for f in files if f.has_weights and not f.combined], settings, names))
    answers: list[Answer] = []
    for file in files:
        try:
            survey.exports.append(_surveyed(file, survey, names))
        except UnreadableFileError as error:
            meant = file.source.named or file.source.kind or file.has_weights or file.combined
            if meant and not problems:
                answers = answers_in(str(error), file.kind)
            (problems if meant else doubts).append(str(error))
            survey.left_out.append(file.source)
    if problems:
        told = "\n".join(list(dict.fromkeys(problems))[:10])
        if answers:
            raise UndecidedError(told, answers)
        raise UsageError(
            f"{told}\nNothing was written. Mend or leave out such a file, and run this again. To give a "
            'setting in the same command, add it as in --set "pounds=Gross Weight".'
        )
    survey.count_once()
    if not survey.exports or not (survey.totals("shipments")["pounds"] > 0).any():
        taken = [f"{export.file.source.name} was taken for {export.file.kind}." for export in survey.exports]
        need = worded("--from names no shipments. Each line needs a date, a county or ZIP code, and pounds.")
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
    extra = label_headers(file.header) if file.kind in ("shipments", "donations") else []
    names.counties_only = any(map(names_a_zip, file.header)) and not any(map(names_a_county, file.header))

    def read() -> Export:
        path, name = file.source.path, str(file.source.name)
        return read_export(path, name, file.kind, survey.settings, names, extra, file.combined)

    try:
        export = read()
    except UnreadableFileError as error:
        if survey.of(file.kind) or file.combined or not (guess := _remedy(file.kind, str(error))):
            raise  # a setting would also change how the files before it are read
        survey.guess([guess])
        export = read()
    if guesses := list(_proven(export, file, survey)):
        survey.guess(guesses)
        export = read()
    lines = export.lines.fillna({"reason": ""})
    lines["direct"] = lines["pounds"].where(lines["direct"], 0)
    sums = {"lines": ("pounds", "size"), "pounds": ("pounds", "sum"), "direct": ("direct", "sum")}
    totals = lines.groupby(_KEYS, dropna=False).agg(**sums).reset_index()
    parts = [[*name.split(BESIDE), "", ""][:3] for name in totals["destination"]]
    totals[["destination", "state", "zip"]] = pd.DataFrame(parts, columns=range(3), dtype="str")
    totals["month"] = totals["date"].dt.to_period("M")
    return Surveyed(file, export.columns, export.notes, totals, label_totals(lines, extra))


def _proven(export: Export, file: Headed, survey: Survey) -> Iterator[Guess]:
    """The settings that a first reading has shown to be needed, so that later files are read alike."""
    section, settings = f"exports.{file.kind}", survey.settings
    options = settings.exports.of(file.kind)
    blank = export.lines["reason"] == NO_WEIGHT
    if 0 < blank.mean() <= _MOST_BLANK_WEIGHTS and "blank_weight" not in options.model_fields_set:
        yield Guess(
            f"{counted(int(blank.sum()), 'line')} of {file.source.name} have no weight, and count as 0 lb. "
            "If food moved on them, fill them in.",
            [Setting(section, "blank_weight", "zero")],
        )
    if survey.of(file.kind) or file.combined:  # a setting would also change how other lines are read
        return
    if (starts := export.fiscal_year_starts) and options.year == "auto":
        yield Guess(
            f"The years of {file.source.name} are fiscal years that start in {calendar.month_name[starts]}, "
            "each named for its end.",
            [Setting("", "fiscal_year_starts", starts), Setting(section, "year", "fiscal")],
        )
