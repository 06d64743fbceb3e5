"""`fairshare check`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dagster_project.cli.options import folder_option, format_option
from dagster_project.cli.output import print_json, print_rows, say, show
from dagster_project.errors import UsageError
from dagster_project.exports.kinds import KINDS, Kind
from dagster_project.folder import Folder

if TYPE_CHECKING:
    from dagster_project.exports.options import ReadingSettings
    from dagster_project.exports.values.names import Names

_REASONS_SHOWN = 10
_NAMES_SHOWN = 60
_MONTH_COLUMNS = (
    "month",
    "first_day",
    "last_day",
    "lines",
    "pounds",
    "rejected_lines",
    "rejected_pounds",
    "verdict",
)


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--kind", type=click.Choice(KINDS), help="Default: by the file's inbox folder, else by its headers."
)
@folder_option
@format_option
def check(file: Path, kind: Kind | None, folder: Folder, output_format: str) -> None:
    """Show how an export would be read, and what to fix. Stores nothing.

    Given fairshare.toml or a file in network/, it checks the settings and the network. The exit status is 1
    if the export cannot be read or would block a month.
    """
    from dagster_project.exports.options import ReadingSettings
    from dagster_project.exports.reader import read_export
    from dagster_project.settings import Settings, load_settings
    from dagster_project.starter import trial

    file = next((path for path in (file, folder.root / file) if path.is_file()), file)
    if not file.is_file():
        raise UsageError(f"There is no file {file}. Put quotes around a name that has spaces.")
    if file.name == folder.settings.name or not folder.settings.exists():
        folder = next((f for f in map(Folder, file.resolve().parents) if f.settings.is_file()), folder)
    settings = load_settings(folder) if folder.settings.exists() else ReadingSettings()
    in_network = file.resolve().parent.name == folder.network.name
    if not kind and (in_network or file.name == folder.settings.name):
        _check_network(file.resolve().parent if in_network else folder.network, settings, output_format)
        return
    if not (kind := kind or trial.kind_by_folder(file)):
        kind = trial.kind_by_headers(file, settings)
        say(f"By its headers and name this file holds {kind}. If it does not, add --kind.")
    names, names_checked = _names(folder, settings)
    export = read_export(file, file.name, kind, settings, names)
    start_month = settings.start_month if isinstance(settings, Settings) else None
    months = trial.month_rows(export.lines, settings.exports.max_rejected_share, start_month)
    result = {
        "file": file.name,
        "kind": kind,
        "columns": export.columns,
        "months": months,
        "pounds_by_facility": trial.pounds_by(export.lines, "facility"),
        "pounds_by_destination": trial.pounds_by(export.lines, "destination"),
        "skipped_lines": export.skipped,
        "rejected": trial.rejections(export.lines),
        "notes": [asdict(note) for note in export.notes],
        "names_checked": names_checked,
        "blocks": any(month["verdict"] == "blocks" for month in months),
    }
    if output_format == "json":
        print_json(result)
    else:
        _tell(result, output_format, settings.exports.max_rejected_share)
    if result["blocks"]:
        raise click.exceptions.Exit(1)


def _names(folder: Folder, settings: "ReadingSettings") -> tuple["Names", bool]:
    from dagster_project.exports.values.names import AnyNames
    from dagster_project.network.files import read_network

    if not folder.settings.exists():
        say(
            f"Names are not checked: {folder.root} is no data folder. "
            "Name one with --dir, or run `fairshare init`."
        )
        return AnyNames(), False
    try:
        return read_network(folder.network, settings).names, True
    except UsageError as error:
        say(f"Names are not checked, and no run can start, until this is mended:\n{error}\n")
        return AnyNames(), False


def _check_network(directory: Path, settings: "ReadingSettings", output_format: str) -> None:
    from dagster_project.network.files import FIELDS, read_network

    network = read_network(directory, settings)
    if output_format == "json":
        print_json({stem: getattr(network, stem).to_dict("records") for stem in FIELDS})
    else:
        print_rows([{"table": stem, "lines": len(getattr(network, stem))} for stem in FIELDS], output_format)
        say("The settings and the network's files are in order.")


def _tell(result: dict[str, Any], output_format: str, tolerance: float) -> None:
    tell = show if output_format == "table" else say
    tell(f"{result['file']}, read as {result['kind']}")
    for field, header in result["columns"].items():
        tell(f'  {field:<12}from the column "{header}"')
    tell("")
    print_rows(result["months"], output_format, _MONTH_COLUMNS)
    lines, pounds = (sum(month[key] for month in result["months"]) for key in ("lines", "pounds"))
    tell(f"\nIn all: {_lines(lines)}, {pounds:,.1f} lb.")
    if result["skipped_lines"]:
        tell(f"Dropped by `skip`: {_lines(result['skipped_lines'])}.")
    for side in ("facility", "destination"):
        totals = [f"{name} {pounds:,.0f}" for name, pounds in result[f"pounds_by_{side}"].items()]
        if totals:
            more = "; ..." * (len(totals) > _NAMES_SHOWN)
            tell(f"Pounds by {side}: {'; '.join(totals[:_NAMES_SHOWN])}{more}")
    for note in result["notes"]:
        tell(f"\nWarning ({note['code']}): {note['message']}")
    for paragraph in _rejections(result["rejected"]):
        tell(paragraph)
    if any(month["verdict"] == "before start_month" for month in result["months"]):
        tell("\nTo have the earlier months analysed too, change start_month in fairshare.toml.")
    if result["blocks"]:
        tell(f"\nOver {tolerance:.1%} of a month's lines or pounds here are rejected, which would block it.")
    elif result["rejected"]:
        tell("\nThe rejected lines would not block a month.")
    elif result["months"]:
        tell(f"\nEvery line can be read{'' if result['names_checked'] else ', but names were not checked'}.")
    else:
        tell("\nThe file has a header and no lines.")


def _rejections(rejected: list[dict[str, Any]]) -> list[str]:
    by_cause: dict[str, list[dict[str, Any]]] = {}
    for group in rejected:
        by_cause.setdefault(group["reason"].partition(":")[0], []).append(group)
    told = []
    for cause, groups in by_cause.items():
        told.append(f"\nRejected, {cause}: {_lines(sum(group['lines'] for group in groups))}")
        for group in groups[:_REASONS_SHOWN]:
            more = group["lines"] - len(group["where"])
            told.append(f"  {'; '.join(group['where'])}{f' and {more:,} more' * (more > 0)}")
            told.append(f"    {group['reason'].partition(': ')[2]}")
        if len(groups) > _REASONS_SHOWN:
            told.append(f"  and {len(groups) - _REASONS_SHOWN:,} other values, which --format json lists")
    return told


def _lines(count: int) -> str:
    return f"{count:,} line{'s' * (count != 1)}"
