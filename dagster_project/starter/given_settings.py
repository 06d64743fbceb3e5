"""Settings that are given to `init` on the command line, as --set NAME=VALUE."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import BaseModel, ValidationError

from dagster_project.errors import UsageError
from dagster_project.exports.cells import quoted
from dagster_project.settings import Settings
from dagster_project.starter.from_exports.guesses import Setting
from dagster_project.starter.questions import Answer
from dagster_project.starter.settings_file import SettingsFile

_ADVISED = re.compile(r'(?<![\w"])([a-z_]+) = ("(?:[^"\\]|\\.)*"|true\b|\d+\b)')


def _paths(section: Any, above: str = "") -> Iterator[str]:
    for name, field in section.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from _paths(field.annotation, f"{above}{name}.")
        else:
            yield above + name


_PATHS = [*_paths(Settings), "elicitation.sensitivity"]


def _full_name(name: str) -> str | None:
    """A name without its section is that of the outermost setting so called, else that of the shipments."""
    found = [path for path in _PATHS if f".{path}".endswith(f".{name}")]
    return min(found, key=lambda path: (path.count("."), "shipments" not in path), default=None)


def given_setting(text: str) -> Setting:
    """The setting that NAME=VALUE gives. The value is TOML, or else a text that needs no quotes."""
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise UsageError(f'--set {quoted(text)} has no value. Write it as in --set "pounds=Gross Weight".')
    try:
        read = tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        read = value
    if name.startswith("aliases."):
        return Setting("aliases", name.removeprefix("aliases."), read if isinstance(read, str) else value)
    if path := _full_name(name):
        section, _, key = path.rpartition(".")
        return Setting(section, key, read if isinstance(read, str | int | float | list | dict) else value)
    # A header that skip or direct names needs no braces or inner quotes, which shells treat differently.
    picks = re.fullmatch(r"(.*?(?:skip|direct|reverse|count_anyway|only))\.(.+)", name)
    if picks and (path := _full_name(picks[1])):
        section, _, key = path.rpartition(".")
        values = read if isinstance(read, list) else [item.strip() for item in value.split(",")]
        return Setting(section, key, {picks[2]: values})
    close = difflib.get_close_matches(
        name.rpartition(".")[2], {path.rpartition(".")[2] for path in _PATHS}, 1
    )
    remedy = f"Did you mean {close[0]}?" if close else "docs/settings.md lists them."
    raise UsageError(f"--set: there is no setting {quoted(name)}. {remedy}")


def put_settings(file: SettingsFile, given: Sequence[Setting]) -> Settings:
    """Write the given settings into the file, and return all that it then sets. Raises UsageError."""
    for section, key, value in given:
        name, before = f"{section}.{key}".lstrip("."), file.value(section, key)
        both = isinstance(before, dict) and isinstance(value, dict)
        if not file.put(section, key, before | value if both else value):
            raise UsageError(f"{name} cannot be changed as fairshare.toml writes it. Change it there.")
    try:
        return Settings.model_validate(tomllib.loads(file.text))
    except ValidationError as error:
        problem = error.errors()[0]
        name = ".".join(map(str, problem["loc"]))
        why = "write plain words" if "pattern" in problem["type"] else problem["msg"]
        raise UsageError(f"The value for {name} is wrong: {why.removeprefix('Value error, ')}.") from None


def answers_in(advice: str, kind: str) -> list[Answer]:
    """The settings that a message about an export of this kind advises, as options."""
    answers = []
    for key, written in _ADVISED.findall(advice):
        path = _full_name(f"exports.{kind}.{key}") or _full_name(key)
        if path and "its header" not in written and "..." not in written:
            value = tomllib.loads(f"value = {written}")["value"] if written[0] == '"' else written
            answers.append(Answer(f"{key} = {written}", "--set", f"{path}={value}"))
    return list(dict.fromkeys(answers))
