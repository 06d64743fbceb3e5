"""A data folder's own expectations: a file in `expectations/` for any of the suites."""

import difflib
import json
import re
from datetime import date
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from dagster_project.errors import UsageError
from dagster_project.folder import Folder, visible_files
from dagster_project.months import parse_month
from dagster_project.text.wording import listed

ALL_SUITES = ("donations", "shipments", "transfers", "stock_counts", "exports", "inventory")
OnFailure = Literal["warn", "wait", "block"]
EXAMPLE = '{"expectations": [{"type": "expect_...", "kwargs": {"column": "pounds"}}]}'


class Meta(BaseModel):
    """What fairshare adds to an expectation."""

    model_config = ConfigDict(extra="forbid")
    name: str = Field(default="", pattern=r"^\w*$")
    description: str = ""
    message: str = ""
    on_failure: OnFailure | None = None
    accept_overrides: bool = True
    from_month: date = date.min
    unless: list[str] = Field(default_factory=list)
    """A warning is left out when one of these fails too, since it would say the same."""
    needs: dict[str, float] = Field(default_factory=dict)
    """The least value of each column that it takes for there to be something to judge. A month in which no
    row has them gets no result, rather than a pass."""
    needs_kind: str = ""

    @field_validator("from_month", mode="before")
    @classmethod
    def _month(cls, value: Any) -> date:
        return parse_month(str(value))


class Expectation(BaseModel):
    """An entry of a suite, as Great Expectations writes it."""

    model_config = ConfigDict(extra="forbid")
    type: str
    kwargs: dict[str, Any] = Field(default_factory=dict)
    meta: Meta = Meta()
    severity: Literal["critical", "warning", "info"] = "critical"
    description: str | None = None
    id: Any = None
    notes: Any = None

    @property
    def name(self) -> str:
        made_up = f"{self.kwargs.get('column', '')} {self.type.removeprefix('expect_')}"
        return self.meta.name or re.sub(r"\W+", "_", made_up).strip("_")

    @property
    def on_failure(self) -> OnFailure:
        return self.meta.on_failure or ("block" if self.severity == "critical" else "warn")


def own_suite_files(folder: Folder) -> list[Path]:
    return [path for path in visible_files(folder.root / "expectations") if ".json" in path.name.lower()]


def own_suites(folder: Folder) -> dict[str, list[Expectation]]:
    """Raises UsageError with the file, the cause and the remedy."""
    suites: dict[str, list[Expectation]] = {}
    for path in own_suite_files(folder):
        where, suite = path.relative_to(folder.root).as_posix(), path.name.lower().partition(".")[0]
        if suite not in ALL_SUITES:
            names = listed([f"{name}.json" for name in ALL_SUITES], most=len(ALL_SUITES))
            raise UsageError(f"{where} is named after no suite. The names are {names}.")
        entries = suites.setdefault(suite, [])
        for number, raw in enumerate(_entries(path, where), 1):
            entry = _expectation(raw, f"{where}, expectation {number}")
            if any(entry.name == other.name for other in entries):
                raise UsageError(
                    f"{where}, expectation {number}: another is called {entry.name} too. "
                    'Give it a name of its own, as in "meta": {"name": "small_lines"}.'
                )
            entries.append(entry)
    return suites


def _entries(path: Path, where: str) -> list[Any]:
    try:
        suite = json.loads(path.read_bytes())
    except json.JSONDecodeError as error:
        raise UsageError(
            f"{where}, line {error.lineno}: this is not JSON ({error.msg}). Use straight double quotes, and "
            "put no comma before a closing bracket."
        ) from None
    except UnicodeDecodeError:
        raise UsageError(f"{where} cannot be read as text. Save it as UTF-8.") from None
    if not isinstance(suite, dict) or not isinstance(suite.get("expectations"), list):
        raise UsageError(f"{where} has no list of expectations. Write it as {EXAMPLE}.")
    return suite["expectations"]


def _expectation(raw: Any, where: str) -> Expectation:
    try:
        return Expectation.model_validate(raw)
    except ValidationError as error:
        problem = error.errors()[0]
        key = ".".join(map(str, problem["loc"]))
        if problem["type"] == "extra_forbidden":
            known = (Meta if "." in key else Expectation).model_fields
            close = difflib.get_close_matches(key.rpartition(".")[2], known, n=1)
            remedy = f"Did you mean `{close[0]}`?" if close else f"Known here: {', '.join(known)}."
            raise UsageError(f"{where}: there is no key `{key}`. {remedy}") from None
        if problem["type"] in ("missing", "model_type"):
            raise UsageError(f"{where} has no `type`. Write it as in {EXAMPLE}.") from None
        cause = problem["msg"].removeprefix("Value error, ")
        cause = "use only letters, digits and _" if key == "meta.name" else cause
        raise UsageError(f"{where}: `{key}` is wrong: {cause}.") from None
