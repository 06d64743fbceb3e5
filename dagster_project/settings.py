"""`fairshare.toml`, checked."""

import codecs
import dataclasses
import difflib
import math
import re
import tomllib
from datetime import date
from typing import Any, Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field, ValidationError, field_validator
from pydantic_core import ErrorDetails

from dagster_project.errors import UsageError
from dagster_project.exports.options import ReadingSettings, Section
from dagster_project.folder import Folder
from dagster_project.months import parse_month
from dagster_project.place_word import use_place_word
from solvers.drift.thresholds import Rule
from solvers.values import SolverOptions, Triple


def as_weights(values: list[float]) -> Triple:
    """Three checked weights that add up to exactly 1. The rounding of thirds is forgiven."""
    if len(values) != 3 or not all(v >= 0 for v in values) or not abs(sum(values) - 1) <= 0.0101:
        raise ValueError(
            "give three numbers of 0 or more that add up to 1, for equity, effectiveness and efficiency"
        )
    return Triple(*(value / math.fsum(values) for value in values))


class Model(Section):
    cost_per_lb_mile: float = Field(default=0.001, gt=0)
    step: float = Field(default=0.01, ge=0.001, le=0.5)
    solver: Literal["highs", "cbc"] = "highs"
    cbc_path: str | None = None
    time_limit_seconds: float = Field(default=600.0, gt=0)

    @field_validator("step")
    @classmethod
    def _divides_one(cls, step: float) -> float:
        if abs(round(1 / step) * step - 1) > 1e-9:
            raise ValueError("it must divide 1 evenly, as 0.05, 0.02 and 0.01 do")
        return step

    @property
    def solver_options(self) -> SolverOptions:
        return SolverOptions(self.solver, self.cbc_path, self.time_limit_seconds)


class Inventory(Section):
    max_unrecorded_share: float = Field(default=0.2, ge=0, le=1)
    working_stock_days: float | Literal["usual"] | None = None

    @field_validator("working_stock_days", mode="before")
    @classmethod
    def _days(cls, days: Any) -> Any:
        if days not in (None, "usual") and not (type(days) in (int, float) and 0 <= days <= 366):
            raise ValueError('give a number of days from 0 to 366, without quotes, or "usual"')
        return days


class Planning(Section):
    max_change: float | None = None

    @field_validator("max_change", mode="before")
    @classmethod
    def _share(cls, share: Any) -> Any:
        if share is not None and not (type(share) in (int, float) and 0 < share <= 1):
            raise ValueError("give a share above 0 and up to 1, without quotes, such as 0.15 for 15%")
        return share


class Target(Section):
    weights: Triple | None = None
    mpin: float | None = Field(default=None, gt=0, strict=True, allow_inf_nan=False)

    @field_validator("weights", mode="before")
    @classmethod
    def _three_weights(cls, weights: Any) -> Triple:
        numbers = isinstance(weights, list) and all(isinstance(w, int | float) for w in weights)
        return as_weights(weights if numbers else [])


class Alerts(Section):
    urls: list[str] = Field(default_factory=list, repr=False)
    late_after_day: int = Field(default=10, ge=0, le=28)
    report_url: str | None = None
    monthly_summary: bool = False

    @field_validator("urls")
    @classmethod
    def _have_schemes(cls, urls: list[str]) -> list[str]:
        if not all("://" in url for url in urls):
            raise ValueError("each must be a URL such as mailtos://... or json://...; see docs/alerts.md")
        return urls

    def report_address(self, month: date) -> str:
        """Where the reader of a message finds a month's page."""
        page = f"{month:%Y-%m}.html"
        if self.report_url:
            return f"{self.report_url.rstrip('/')}/{page}"
        return f"reports/{page}, in the data folder"


class Schedule(Section):
    day: int = Field(default=5, ge=1, le=28)
    hour: int = Field(default=6, ge=0, le=23)
    quiet_seconds: int = Field(default=20, ge=0)


class Settings(ReadingSettings):
    name: str = "Food bank"
    start_month: date
    timezone: str = "America/New_York"
    place_word: str = Field(default="county", max_length=40)
    place_word_plural: str | None = Field(default=None, max_length=40)
    model: Model = Model()
    inventory: Inventory = Inventory()
    elicitation: Rule = Field(default_factory=Rule)
    planning: Planning = Planning()
    target: Target = Target()
    alerts: Alerts = Alerts()
    schedule: Schedule = Schedule()

    @field_validator("start_month", mode="before")
    @classmethod
    def _month(cls, value: Any) -> date:
        return parse_month(str(value))

    @field_validator("place_word", "place_word_plural")
    @classmethod
    def _plain_word(cls, word: str | None) -> str | None:
        if word is not None and not re.fullmatch(r"[^\W\d_]+(?:[ -][^\W\d_]+)*", word):
            raise ValueError('give a word or a few in letters alone, such as "district" or "service area"')
        return word

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f'{name!r} is no time zone: write one such as "America/Chicago"') from None
        return name


def read_text(folder: Folder) -> str:
    """The settings file as Notepad may have saved it."""
    try:
        content = folder.settings.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise UsageError(
            f"There is no fairshare.toml in {folder.root}. Name your data folder with --dir, "
            "or make one with `fairshare init` or `fairshare demo`."
        ) from None
    # Text pasted from a web page or a mail has non-breaking spaces, which look like any other.
    return re.sub(r"\r\n?", "\n", decoded(content)).replace("\xa0", " ")


def decoded(content: bytes) -> str:
    """Text as Notepad or PowerShell may have saved it."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def load_settings(folder: Folder) -> Settings:
    """The folder's checked settings. From here on, messages use its word for a place."""
    text = read_text(folder)
    try:
        settings = Settings.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{folder.settings} cannot be read: {error}. {_remedy(error)}") from None
    except ValidationError as error:
        problems = dict.fromkeys(_explain(problem, text) for problem in error.errors())
        raise UsageError("\n".join(f"{folder.settings}{problem}" for problem in problems)) from None
    use_place_word(settings.place_word, settings.place_word_plural)
    return settings


def _remedy(error: tomllib.TOMLDecodeError) -> str:
    if str(error).startswith(("Cannot declare", "Cannot overwrite")):
        return "A section or a setting can appear only once. Put what you added under the earlier one."
    return (
        "Put text and months in straight quotes (\"2024-03\"), and Windows paths in single ones ('C:\\data')."
    )


def _keys_of(section: Any) -> dict[str, Any]:
    if isinstance(section, type) and issubclass(section, BaseModel):
        return {name: field.annotation for name, field in section.model_fields.items()}
    if dataclasses.is_dataclass(section):
        return {field.name: field.type for field in dataclasses.fields(section)}
    return {}


def _explain(problem: ErrorDetails, text: str) -> str:
    """A message that names a wrong setting and its line. It leaves out the value, which may be a secret."""
    path: list[str] = []
    known = _keys_of(Settings)
    siblings = known
    for key in map(str, problem["loc"]):
        if not known:
            break
        path.append(key)
        siblings, known = known, _keys_of(known.get(key))
    setting = ".".join(path)
    if problem["type"] == "missing":
        return f': `{setting}` is missing. Add a first line such as start_month = "2024-01".'
    where = _line_of(path, text)
    if problem["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        close = difflib.get_close_matches(path[-1], siblings, n=1)
        remedy = f"Did you mean `{close[0]}`?" if close else f"Known here: {', '.join(siblings)}."
        if homes := [name for name, kind in _keys_of(Settings).items() if path[-1] in _keys_of(kind)]:
            remedy = f"Move it under [{homes[0]}]."
        elif path[-1] in _keys_of(Settings):
            remedy = "Move it to the top, above the first section."
        return f"{where}: there is no setting `{setting}`. {remedy}"
    return f"{where}: `{setting}` is wrong: {problem['msg'].removeprefix('Value error, ')}."


def _line_of(path: list[str], text: str) -> str:
    table = ""
    for number, line in enumerate(text.splitlines(), 1):
        if line.lstrip().startswith("["):
            table = key = line.split("]")[0].strip(" [")
        else:
            key = f"{table}.{line.split('=')[0].strip()}".lstrip(".")
        if key == ".".join(path):
            return f", line {number}"
    return ""
