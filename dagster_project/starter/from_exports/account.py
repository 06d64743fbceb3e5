"""Tell the user what was found in the exports, what was guessed, and what deserves a look."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date

import pandas as pd

from dagster_project.exports.cells import listing, quoted
from dagster_project.exports.kinds import COMBINED, KINDS, Kind
from dagster_project.exports.values.names import NO_COUNTY
from dagster_project.exports.values.states import state_named
from dagster_project.folder import visible_files
from dagster_project.network.headers import FIELDS
from dagster_project.network.records import find_records
from dagster_project.place_word import place, places
from dagster_project.starter.advice import one_big_county
from dagster_project.starter.from_exports.draft import Draft
from dagster_project.starter.from_exports.guesses import Guess, Setting
from dagster_project.starter.from_exports.sites import NO_FACILITY
from dagster_project.starter.from_exports.suggestions import suggestions
from dagster_project.starter.settings_file import as_toml
from dagster_project.text.books import books_note
from dagster_project.text.wording import counted, listed, month_name, pounds

_WIDTH = 100
_MOST_NOTES = 6
_SETTLED_NOTES = ("no_place", "zip_outside", "placed_by_lane")
"""Warnings of a reading with no network, which the guesses have dealt with."""


def account_of(draft: Draft) -> Iterator[str]:
    """The lines to print, once the draft is written."""
    survey = draft.survey
    labels = pd.concat([export.labels for export in survey.of("shipments")])
    total = survey.totals("shipments")["pounds"].sum()
    donated = pd.concat([e.labels for e in survey.of("donations")]) if survey.of("donations") else None
    suggested = suggestions(labels, total, survey.settings.exports.shipments, donated)
    sections: dict[str, Iterable[list[str]]] = {
        "Found:": ([text] for text in _found(draft)),
        "Guessed, with the line to change if a guess is wrong:": (
            [guess.told, *_where(draft, guess)] for guess in draft.guesses
        ),
        "Suggested, and not applied:": ([guess.told, *map(_to_add, guess.settings)] for guess in suggested),
        "Please check:": ([text] for text in _cautions(draft)),
    }
    for heading, items in sections.items():
        for index, (text, *lines) in enumerate(items):
            if not index:
                yield f"\n{heading}"
            yield _bullet(text)
            yield from (f"    {line}" for line in lines)


def _bullet(text: str) -> str:
    """A paragraph as an item of a list."""
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent="- ",
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _found(draft: Draft) -> Iterator[str]:
    survey, counties = draft.survey, draft.territory.names
    for kind in KINDS:
        if exports := survey.of(kind):
            totals = survey.totals(kind)
            files = str(exports[0].file.source.name) if len(exports) == 1 else counted(len(exports), "file")
            days = totals["date"].dropna()
            months = dict.fromkeys(map(month_name, (days.min(), days.max()) if len(days) else ()))
            columns = (f"{name} from {quoted(header)}" for name, header in exports[0].columns.items())
            lines = f"on {counted(int(totals['lines'].sum()), 'line')} of {files}"
            lines += f", {' to '.join(months) or 'with no date'}"
            amount = f"{pounds(totals['pounds'].sum())} {lines}"
            if kind == "inventory" and days.nunique() > 1:
                latest = totals.loc[totals["date"] == days.max(), "pounds"].sum()
                amount = f"{counted(days.nunique(), 'count')} {lines}. The latest has {pounds(latest)}"
            folders = listed(sorted({f"inbox/{COMBINED if e.file.combined else kind}" for e in exports}))
            yield f"{kind.capitalize()}: {amount}. Copied to {folders}. Read {', '.join(columns)}."
    for kind, lbs in survey.repeated_lbs.items():
        yield f"Another {pounds(lbs)} of the {kind} are in more than one file, and count once."
    if survey.left_out:
        yield f"Not exports, and left out: {listing((str(source.name) for source in survey.left_out), 10)}."
    states = Counter(state.name for county in counties if (state := state_named(county.state)))
    where = f" in {listed([name for name, _ in states.most_common()])}" if states else ""
    yield _roll(sorted(draft.counties.codes()), place(), places(), "counties", where)
    yield from one_big_county(draft.counties, draft.division)
    yield from draft.filled
    yield _roll(draft.known_facilities or draft.sites.names, "facility", "facilities", "facilities")
    if len(draft.facilities) > 1:
        yield f"Which facility serves which {place()} is in network/lanes.csv."


def _roll(names: list[str], one: str, many: str, stem: str, where: str = "") -> str:
    return (
        f"{len(names)} {one if len(names) == 1 else many}{where}, in network/{stem}.csv: {'; '.join(names)}."
    )


def _where(draft: Draft, guess: Guess) -> Iterator[str]:
    for setting in guess.settings:
        if setting in draft.unapplied:
            yield f"NOT APPLIED, since you have set that yourself. {_to_add(setting)}"
        else:
            line = draft.file.line_of(setting.section, setting.key)
            start = textwrap.shorten(as_toml(setting.key, setting.value), 70, placeholder=" ...")
            yield f"fairshare.toml, line {line}: {start}"
    if guess.network_line:
        stem, name = guess.network_line
        records = find_records(draft.folder.network, stem, FIELDS[stem], draft.survey.settings.exports)
        for row in records.rows if records else ():
            if records and records.text(FIELDS[stem][0].name, row) == name:
                yield f"{records.name}, {records.table.place(row)}"


def _to_add(setting: Setting) -> str:
    return f"Under [{setting.section}] in fairshare.toml: {as_toml(setting.key, setting.value)}"


def _books(draft: Draft) -> str | None:
    """What there is to say if the receipts cannot cover the shipments."""
    survey, start = draft.survey, pd.Timestamp(draft.start)

    def monthly(kind: Kind) -> dict[date, float]:
        totals = survey.totals(kind)
        moved = (totals["pounds"] - totals["direct"])[totals["date"] >= start].groupby(totals["month"]).sum()
        return {month.start_time.date(): float(weight) for month, weight in moved.items()}

    counts = survey.totals("inventory")
    counts = counts[counts["date"] <= start]
    latest = counts[counts["date"] == counts.groupby("facility")["date"].transform("max")]
    opening = float(latest["pounds"].sum()) if len(latest) else None
    return books_note(monthly("donations"), monthly("shipments"), opening)


def _cautions(draft: Draft) -> Iterator[str]:
    survey = draft.survey
    if draft.edited and (draft.wishes.name or draft.wishes.start_month not in (None, draft.start)):
        yield "You have edited fairshare.toml, so change name and start_month there."
    for export in survey.exports:
        if not export.file.sure:
            yield (
                f"Nothing in {export.file.source.name} says what it holds, and it was taken for "
                f"{export.file.kind}. If that is wrong, move it to another folder of the inbox."
            )
    yield from draft.cautions
    if unbalanced := _books(draft):
        yield unbalanced
    elif survey.of("donations") and not (
        survey.of("inventory") or visible_files(draft.folder.inbox / "inventory")
    ):
        yield (
            f"There is no stock count, so {month_name(draft.start)} starts with an empty warehouse. Put a "
            "count from that month's start in inbox/inventory, under the header date,facility,pounds."
        )
    for kind in KINDS:
        totals = survey.totals(kind)
        rejected = totals[(totals["reason"] != "") & (totals["reason"] != NO_COUNTY)]
        rejected = rejected[~rejected["reason"].str.match(r"unknown zip: .* ZIP code \d{5}\.")]
        if "" in draft.sites.facility_of:
            rejected = rejected[~rejected["reason"].str.startswith(NO_FACILITY)]
        if len(rejected):
            commonest = rejected.groupby("reason")["lines"].sum().idxmax()
            yield (
                f"{counted(int(rejected['lines'].sum()), 'line')} of the {kind} cannot be used, and "
                f"`fairshare check FILE` lists them. The commonest reason is {commonest}"
            )
    notes = {
        note.code: f"{export.file.source.name}: {note.message}"
        for export in reversed(survey.exports)
        for note in reversed(export.notes)
        if note.code not in _SETTLED_NOTES
    }
    yield from list(notes.values())[:_MOST_NOTES]
