"""Lay out a data folder, leaving alone whatever the user has written there."""

import json
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from string import Template

from dagster_project.errors import UsageError
from dagster_project.exports.kinds import KINDS
from dagster_project.folder import Folder, write_whole
from dagster_project.months import add_months, today
from dagster_project.network.files import FIELDS
from dagster_project.network.records import network_paths
from dagster_project.settings import Settings, load_settings, read_text

_COLUMNS_SHOWN = {"facilities": 5, "counties": 6, "lanes": 2}
"""A template leaves out the columns that few banks need."""


def settings_text(name: str, start_month: date) -> str:
    """The text of a new fairshare.toml."""
    template = Template(Path(__file__).with_name("fairshare.toml.template").read_text(encoding="utf-8"))
    return template.substitute(
        name=json.dumps(name, ensure_ascii=False),
        start_month=f"{start_month:%Y-%m}",
    )


def last_month() -> date:
    """The start_month of a template."""
    return add_months(today(Settings.model_fields["timezone"].default), -1)


def header_of(stem: str) -> list[str]:
    """The columns of a network file's template."""
    return [field.name for field in FIELDS[stem][: _COLUMNS_SHOWN.get(stem)]]


def lay_out(folder: Folder, name: str | None, start_month: date | None) -> Iterator[str]:
    """Make what is missing, and tell what was done."""
    for kind in KINDS:
        (folder.inbox / kind).mkdir(parents=True, exist_ok=True)
    yield _write_settings(folder, name, start_month)
    for stem in FIELDS:
        if not network_paths(folder.network, stem):
            write_whole(folder.network / f"{stem}.csv", f"{','.join(header_of(stem))}\n".encode())
            yield f"Wrote network/{stem}.csv."


def _write_settings(folder: Folder, name: str | None, start_month: date | None) -> str:
    if not folder.settings.exists():
        current: Settings | None = Settings.model_construct(start_month=last_month())
    elif name or start_month:
        current = if_untouched(folder)
    else:
        return "Kept fairshare.toml."
    if current is None:
        return "Kept fairshare.toml, which you have edited: change name and start_month there."
    month = start_month or current.start_month
    write_whole(folder.settings, settings_text(name or current.name, month).encode())
    return f"Wrote fairshare.toml, with start_month {month:%Y-%m}."


def if_untouched(folder: Folder) -> Settings | None:
    """The settings, if they are still the template as `init` wrote it."""
    try:
        settings = load_settings(folder)
    except UsageError:
        return None
    return settings if read_text(folder) == settings_text(settings.name, settings.start_month) else None
