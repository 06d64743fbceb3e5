"""`fairshare check`."""

from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dagster_project.cli.check_text import tell_result
from dagster_project.cli.options import folder_option, format_option
from dagster_project.cli.output import print_json, print_rows, say
from dagster_project.errors import UsageError
from dagster_project.exports.kinds import COMBINED, KINDS, Kind
from dagster_project.folder import Folder

if TYPE_CHECKING:
    from dagster_project.exports.options import ReadingSettings
    from dagster_project.exports.reader import Export
    from dagster_project.exports.values.names import Names
    from dagster_project.settings import Settings
    from dagster_project.steps.rehearsal import Candidate, Rehearsal

_ABOUT_OTHER_EXPORTS = ("not_ended", "missing_exports")
"""Waits that say nothing of the file."""


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--kind", type=click.Choice(KINDS), help="Default: by the file's inbox folder, else by its headers."
)
@folder_option
@format_option
def check(file: Path, kind: Kind | None, folder: Folder, output_format: str) -> None:
    """Show how an export would be read, what a run would make of its months, and what to fix. Stores nothing.

    Given fairshare.toml or a file in network/, it checks the settings and the network. Given a file in
    expectations/, it tries your own expectations. The exit status is 1 if the export cannot be read or
    a month of it would be blocked.
    """
    from dagster_project.exports.options import ReadingSettings
    from dagster_project.settings import Settings, load_settings

    file = next((path for path in (file, folder.root / file) if path.is_file()), file)
    if not file.is_file():
        raise UsageError(f"There is no file {file}. Put quotes around a name that has spaces.")
    if file.name == folder.settings.name or not folder.settings.exists():
        folder = next((f for f in map(Folder, file.resolve().parents) if f.settings.is_file()), folder)
    settings = load_settings(folder) if folder.settings.exists() else ReadingSettings()
    if file.suffix.lower() == ".json" and file.resolve().parent.name == "expectations":
        _check_own_suite(file.resolve(), output_format)
        return
    in_network = file.resolve().parent.name == folder.network.name
    if not kind and (in_network or file.name == folder.settings.name):
        _check_network(file.resolve().parent if in_network else folder.network, settings, output_format)
        return
    names, names_checked = _names(folder, settings)
    exports, combined = _exports(file, kind, settings, names)
    results = [_result(file, own, export, settings, names_checked) for own, export in exports.items()]
    if names_checked and isinstance(settings, Settings) and any(result["months"] for result in results):
        rehearsal = _rehearse(folder, settings, _candidate(file, exports, combined))
        for result in (result for result in results if result["months"]):
            result |= _as_a_run_would(rehearsal, exports[result["kind"]], result["months"])
    if output_format == "json":
        print_json(results[0] | ({"other_kinds": results[1:]} if combined else {}))
    else:
        for result in results:
            tell_result(result, output_format)
    if any(result["blocks"] for result in results):
        raise click.exceptions.Exit(1)


def _exports(
    file: Path, kind: Kind | None, settings: "ReadingSettings", names: "Names"
) -> tuple[dict[Kind, "Export"], bool]:
    """What a file holds of each kind, shipments first, and whether it was read as one of several kinds."""
    from dagster_project.exports.combined import kinds_held
    from dagster_project.exports.reader import read_export
    from dagster_project.starter import trial

    combined = trial.lies_in_combined(file)
    if not (combined or kind or trial.kind_by_folder(file)) and kinds_held(file, settings):
        combined = True
        say(f"This file holds several kinds, so it belongs in inbox/{COMBINED}. To read one, add --kind.")
    if combined:
        kinds = [kind] if kind else sorted(KINDS, key="shipments".__ne__)
        exports = {own: read_export(file, file.name, own, settings, names, combined=True) for own in kinds}
        return {own: export for own, export in exports.items() if export.columns} or exports, True
    if not (kind := kind or trial.kind_by_folder(file)):
        kind = trial.kind_by_headers(file, settings)
        say(f"By its headers and name this file holds {kind}. If it does not, add --kind.")
    return {kind: read_export(file, file.name, kind, settings, names)}, False


def _result(
    file: Path, kind: Kind, export: "Export", settings: "ReadingSettings", names_checked: bool
) -> dict[str, Any]:
    """What the file alone shows of one kind, in the shape of `--format json`."""
    from dagster_project.starter import trial

    tolerance = settings.exports.max_rejected_share
    months = trial.month_rows(export.lines, tolerance, getattr(settings, "start_month", None))
    too_many = f"Over {tolerance:.1%} of its lines or pounds in this file are rejected."
    for month in months:
        month |= {
            "status": None,
            "reason": too_many if month["verdict"] == "blocks" else None,
            "warnings": [],
        }
    return {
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
        "pounds_by_category": trial.pounds_by(export.lines, "category"),
        "agencies": int(export.lines["agency"].nunique()),
        "blocks": any(month["verdict"] == "blocks" for month in months),
        "rehearsed": False,
        "run_stops_at": None,
    }


def _candidate(file: Path, exports: dict[Kind, "Export"], combined: bool) -> "Candidate":
    from dagster_project.steps.rehearsal import Candidate

    return Candidate(file, *next(iter(exports.items())), combined=combined)


def _rehearse(folder: Folder, settings: "Settings", candidate: "Candidate | None") -> "Rehearsal":
    from dagster_project.locking import locked
    from dagster_project.steps.rehearsal import rehearse

    with locked(folder, say) if folder.working.exists() else nullcontext():
        return rehearse(folder, settings, candidate)


def _as_a_run_would(rehearsal: "Rehearsal", export: "Export", months: list[dict[str, Any]]) -> dict[str, Any]:
    """Give the months the verdicts of a rehearsed run, which sees the other exports too, and sum those up."""
    states = {f"{month:%Y-%m}": state for month, state in rehearsal.months.items()}
    told = {"rejected_lines", *(note.code for note in export.notes)}
    for month in months:
        if not (state := states.get(month["month"])):
            continue
        month["status"] = state["status"]
        if state["cause"] == "not_ended" and month["verdict"] == "blocks":
            continue  # a run judges it once it has ended
        month["reason"] = state["reason"]
        month["warnings"] = [
            {"code": row["code"], "message": row["message"]}
            for row in rehearsal.warnings
            if row["month"] == state["month"] and row["step"] != "inventory" and row["code"] not in told
        ]
        if state["own_status"] == "blocked":
            month["verdict"] = "blocks"
        elif state["own_status"] == "waiting" and state["cause"] not in _ABOUT_OTHER_EXPORTS:
            month["verdict"] = "waits"
        else:
            month["verdict"] = "warns" if month["rejected_lines"] or month["warnings"] else "ok"
    name, stop = next(((n, s) for n, s in states.items() if s["status"] in ("waiting", "blocked")), ("", {}))
    if not stop or (name > months[-1]["month"] and stop["status"] == "waiting" and not stop["was_complete"]):
        stop = {}
    newly_blocked = bool(stop) and stop["status"] == "blocked" and stop["was_complete"]
    return {
        "blocks": newly_blocked or any(month["verdict"] == "blocks" for month in months),
        "rehearsed": True,
        "run_stops_at": {"month": name, "status": stop["status"], "reason": stop["reason"]} if stop else None,
    }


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
    from dagster_project.intake.suites.own import own_suites
    from dagster_project.network.files import FIELDS, read_network

    network = read_network(directory, settings)
    own_suites(Folder(directory.parent))
    for note in network.notes:
        say(note)
    if output_format == "json":
        print_json({stem: getattr(network, stem).to_dict("records") for stem in FIELDS})
    else:
        print_rows([{"table": stem, "lines": len(getattr(network, stem))} for stem in FIELDS], output_format)
        say("The settings and the network's files are in order.")


def _check_own_suite(file: Path, output_format: str) -> None:
    """Rehearse a run, and show the months that fail the folder's own expectations."""
    from dagster_project.settings import load_settings

    folder = Folder(file.parents[1])
    results = _rehearse(folder, load_settings(folder), None).own_results
    failed = [row for row in results if not row["passed"]]
    print_rows(failed, output_format, ("month", "expectation", "on_failure", "detail"))
    say(f"{len(results) - len(failed):,} of {len(results):,} checks by your own expectations pass.")
    if any(row["on_failure"] == "block" for row in failed):
        raise click.exceptions.Exit(1)
