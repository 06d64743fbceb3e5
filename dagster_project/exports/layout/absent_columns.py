"""As a last resort, do without a facility or county column that a file lacks."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from dagster_project.exports.cells import Cell
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.columns import Layout, MissingColumnError
from dagster_project.exports.layout.raw_table import RawTable
from dagster_project.exports.layout.sheets import read_table
from dagster_project.exports.options import ExportOptions
from dagster_project.exports.values.facilities import UNSTATED
from dagster_project.exports.values.names import Names

_FILLER = re.compile(
    r"\b(shipments?|distributions?|orders?|lines|export|report|pounds|data|copy|fy|q|csv|tsv|txt|xlsx?|"
    r"jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may(?= *$)|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|"
    r"nov(ember)?|dec(ember)?)\b",
    re.IGNORECASE,
)


def table_of(
    path: Path, name: str, kind: Kind, layout: Layout, options: ExportOptions, names: Names
) -> RawTable:
    """Read the file called `name` with all its columns if it has them, and else with as many as it can."""
    failures = []
    for values in _assumptions(name, kind, options, names):
        try:
            return read_table(path, _implying(layout, values), options.sheet)
        except MissingColumnError as error:
            failures.append(error)
    raise failures[-1]


def _assumptions(name: str, kind: Kind, options: ExportOptions, names: Names) -> Iterator[dict[str, Cell]]:
    values: dict[str, Cell] = {}
    yield values
    if len(names.facilities) > 1 and (options.direct or names.tell_facility(by_lane=kind == "shipments")):
        values = {"facility": UNSTATED}
        yield values
    if kind == "shipments" and (county := _county_in(name, names) or _only_county(names)):
        yield values | {"county": county}


def _only_county(names: Names) -> str | None:
    return names.counties[0] if len(names.counties) == 1 else None


def _implying(layout: Layout, values: dict[str, Cell]) -> Layout:
    return replace(layout, implied=lambda label: values | layout.implied(label)) if values else layout


def labels_in(name: str) -> tuple[str, str]:
    """The words of a file's name, with and without those such as "orders" that say nothing of a place."""
    words = re.sub(r"[\W\d_]+", " ", re.split(r"[/\\]", name)[-1].rpartition(".")[0])
    return words.strip(), " ".join(_FILLER.sub(" ", words).split())


def _county_in(name: str, names: Names) -> str | None:
    """The county of "Wake orders 2024-01.csv". A name with any other word in it tells nothing."""
    types = {label: [match.type for match in names.candidates(label)] for label in labels_in(name)}
    return next((label for label in types if types[label] in (["county"], ["outside"])), None)
