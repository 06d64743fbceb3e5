"""A file of pounds by facility, for a month that has no records yet."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from dagster_project.errors import UsageError
from dagster_project.exports.cells import TOTAL_LABEL, ReadingError, key_of, listing, quoted
from dagster_project.exports.layout.columns import Field
from dagster_project.exports.layout.known_headers import export_layout, unit_in
from dagster_project.exports.options import ExportOptions, ReadingSettings
from dagster_project.exports.reader import explained
from dagster_project.exports.values.fields import Typed, pounds_of
from dagster_project.exports.values.names import Names
from dagster_project.network.records import Records
from dagster_project.text.wording import listed, pounds
from solvers.values import Floats

OTHER_HEADERS = {
    "facility": ("name",),
    "pounds": ("supply", "supply lbs", "supply lb", "supply pounds", "supply kg"),
    "weight unit": ("unit", "uom"),
    "unit": (),
}
"""The columns that are read, and the headers that they may have besides those of a donations export."""


def read_supply(path: Path, names: Names, settings: ReadingSettings) -> tuple[Floats, list[str]]:
    """Pounds in the order of `names.facilities`, and notes on how the file was read."""
    records = Records(path, path.name, list(_fields(names)), settings.exports)
    records.check_shape()
    weights = _weights(records, settings)
    supply: dict[str, float] = {}
    seen: dict[str, int] = {}
    labels = [records.text("facility", row) for row in range(len(records.table.lines))]
    totals = [
        row for row, text in enumerate(labels) if TOTAL_LABEL.search(text) and not names.is_facility(text)
    ]
    for row in sorted(set(records.rows) - set(totals)):
        written, lbs = labels[row], float(weights.values[row])
        facility = names.facility(written).name
        if not facility:
            records.complain(row, _unknown(written, names))
        elif (first := seen.setdefault(key_of(written), row)) != row:
            place = records.table.place(first)
            records.complain(row, f"{quoted(written)} is on {place} too. Give each facility one line.")
        elif not lbs >= 0:
            records.complain(row, _no_weight(records.text("pounds", row), weights.reasons[row]))
        else:
            supply[facility] = supply.get(facility, 0) + lbs
    records.raise_problems()
    if not supply:
        raise UsageError(
            f"{path.name} lists no facility. Under the header facility,pounds give each a line, "
            f"such as {names.facilities[0]},250000."
        )
    notes = [f"{path.name}: {note.message}" for note in records.table.notes]
    if absent := [name for name in names.facilities if name not in supply]:
        notes.append(f"{path.name} has no line for {listed(absent)}, which counts as 0 lb.")
    total = sum(supply.values())
    if totals and abs((stated := weights.values[totals[-1]]) - total) > len(supply):
        notes.append(
            f"{path.name} states a total of {pounds(stated)} on {records.table.place(totals[-1])}, but its "
            f"lines add up to {pounds(total)}. The lines were used."
        )
    return np.array([supply.get(name, 0.0) for name in names.facilities]), notes


def _fields(names: Names) -> Iterator[Field]:
    for field in export_layout("donations", ExportOptions(), names).fields:
        if field.name == "facility":
            yield replace(field, rare=(*field.rare, *OTHER_HEADERS[field.name]))
        elif field.name in OTHER_HEADERS:
            yield replace(field, usual=OTHER_HEADERS[field.name])


def _weights(records: Records, settings: ReadingSettings) -> Typed:
    """This file is typed by hand, so the settings for donations only decide what it leaves open."""
    usual = settings.exports.of("donations")
    unit = unit_in(records.table.parts[0].columns["pounds"]) or usual.unit
    options = ExportOptions.model_validate({"unit": unit})
    with explained(records.name, UsageError):
        try:
            return pounds_of(records.table, "donations", options)
        except ReadingError:
            marked = options.model_copy(update={"decimal_mark": usual.decimal_mark})
            return pounds_of(records.table, "donations", marked)


def _no_weight(written: str, reason: str | None) -> str:
    if not written:
        return "pounds is blank, or a formula without a value. Write the pounds, or 0."
    if reason and reason.startswith("unknown unit"):
        return "the unit is neither pounds nor kilograms. Give the line's weight."
    return f"pounds is {quoted(written)}. Write a number of 0 or more, in digits."


def _unknown(written: str, names: Names) -> str:
    if not written:
        return "the facility is blank. Name it, or remove the line if it is a total."
    return (
        f"{quoted(written)} is not a facility. Write one of {listing(names.facilities, 12)}, "
        "or add it under [aliases] in fairshare.toml."
    )
