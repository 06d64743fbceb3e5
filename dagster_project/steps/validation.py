"""Decides whether each month is ready, has to wait, or is blocked."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from dagster_project.intake.suites.own import own_suites
from dagster_project.run import Run
from dagster_project.steps.expectations import Checked, Failure, check_months
from dagster_project.steps.facts.control_totals import control_frame
from dagster_project.steps.facts.frames import export_frame, line_frames
from dagster_project.steps.progress import Figures, batch_step
from dagster_project.steps.stock.records import open_facilities
from dagster_project.text.wording import counted, listed
from dagster_project.warehouse.database import Row

LINE_SUITES = ("donations", "shipments", "transfers", "stock_counts")
SUITES = (*LINE_SUITES, "exports", "control_totals")
LOST_LINES = ("files_agree", "few_lines_rejected", "few_pounds_rejected")
"""These are told first: with lines missing, the rest can look out of proportion."""

_NOT_OFFERED = ("not_ended", "no_exports", "unread_exports")
"""`fairshare accept` overrides these too, but is no remedy for them."""


class Objection(NamedTuple):
    status: str
    cause: str
    reason: str
    accept_overrides: bool = True

    @classmethod
    def of(cls, failure: Failure) -> "Objection":
        status = "waiting" if failure.on_failure == "wait" else "blocked"
        return cls(status, failure.expectation, failure.detail, failure.accept_overrides)


@batch_step()
def validation(run: Run, months: list[date]) -> Figures:
    """One verdict per month: ready, waiting, blocked or skipped. No other asset touches a month that is not
    ready, whichever way it is run."""
    db = run.db
    calendar = db.rows("FROM work.calendar WHERE month IN $months ORDER BY month", months=months)
    due = [
        row["month"]
        for row in calendar
        if row["decision"] == "accept" or (row["ended"] and not row["decision"])
    ]
    summary, checks = _run_suites(run, due) if due else ([], [])
    facilities = open_facilities(db, months)
    required = {month: _required(run, facilities[month]) for month in months}
    present = {(export["month"].date(), export["kind"]) for export in summary}
    awaited = {(month, kind) for month, kinds in required.items() for kind in kinds} - present
    checks.insert(0, check_months(run, "control_totals", control_frame(db, due, awaited)))
    for checked in checks:
        checked.store(db)
    figures, verdicts, warnings = {}, [], []
    for row in calendar:
        month = row["month"]
        exports = {e["kind"]: e for e in summary if e["month"].date() == month}
        failures = [failure for checked in checks for failure in checked.failures[month]]
        verdict, told = verdict_on(row, list(_objections(row, required[month], exports, failures)))
        verdicts.append(verdict | {"month": month})
        warnings += [{"month": month, "code": code, "message": message} for code, message in told.items()]
        for kind, export in exports.items():
            if export["rejected_lines"]:
                message = (
                    f"{counted(export['rejected_lines'], f'{kind} line')} could not be used (see the table "
                    f"rejected_rows). The first is in {export['first_rejected']}"
                )
                warnings.append({"month": month, "code": "rejected_lines", "message": message})
        figures[month] = verdict | {f"{kind}_lines": export["good_lines"] for kind, export in exports.items()}
    db.insert("work.verdicts", verdicts)
    db.insert("data_warnings", warnings, step="validation")
    return figures


def _run_suites(run: Run, months: list[date]) -> tuple[list[Row], list[Checked]]:
    summary = export_frame(run, months)
    if summary.empty:
        return [], []
    frames = line_frames(run, months, every_line=own_suites(run.folder))
    checks = [check_months(run, suite, frames[suite]) for suite in LINE_SUITES]
    tolerance = run.settings.exports.max_rejected_share
    return summary.to_dict("records"), [
        *checks,
        check_months(run, "exports", summary, max_rejected_share=tolerance),
    ]


def verdict_on(month: Row, objections: list[Objection]) -> tuple[Row, dict[str, str]]:
    """The verdict on a row of `work.calendar`: the first objection that `fairshare accept` leaves.

    With it comes the warning, by its code, that an overridden objection leaves.
    """
    for objection in objections:
        accepted = month["decision"] == "accept" and objection.cause not in month["still_enforced"].split()
        if not (accepted and objection.accept_overrides):
            way_on = f" To go on as it is, run `fairshare accept {month['month']:%Y-%m}`."
            offered = objection.accept_overrides and objection.cause not in _NOT_OFFERED
            reason = objection.reason + (way_on if offered else "")
            return {"status": objection.status, "cause": objection.cause, "reason": reason}, {}
    told = (
        {"accepted": f"The month was accepted in spite of this: {objections[0].reason}"} if objections else {}
    )
    return {"status": "ready", "cause": "ready", "reason": None}, told


def _objections(
    row: Row, required: list[str], exports: dict[str, Row], failures: list[Failure]
) -> Iterator[Objection]:
    month = row["month"]
    if row["decision"] == "skip":
        yield Objection("skipped", "skipped", "Skipped with `fairshare skip`.", False)
    if not row["ended"]:
        yield Objection("waiting", "not_ended", "The month has not ended.")
    blocking = [failure for failure in failures if failure.on_failure == "block"]
    yield from map(Objection.of, sorted(blocking, key=lambda failure: failure.expectation not in LOST_LINES))
    if row["held_status"]:
        yield Objection(row["held_status"], row["held_cause"], row["held_reason"])
    missing = [kind for kind in required if kind not in exports]
    if missing and exports.keys() <= {"inventory"}:
        skip = f"If it will never have any, run `fairshare skip {month:%Y-%m}`."
        yield Objection(
            "waiting", "no_exports", f"The month's {listed(missing)} exports are not there yet. {skip}"
        )
    elif missing:
        remedy = (
            f"Add them to {listed([f'inbox/{kind}' for kind in missing])}, or set `require` under [exports]."
        )
        yield Objection("waiting", "missing_exports", f"The month has no {listed(missing)}. {remedy}")
    yield from (Objection.of(failure) for failure in failures if failure.on_failure == "wait")


def _required(run: Run, facilities: list[Row]) -> list[str]:
    """The kinds of export that a month with these facilities waits for."""
    if run.settings.exports.require is not None:
        return list(run.settings.exports.require)
    has_both = len({row["role"] for row in facilities}) == 2
    return ["donations", "shipments", *(["transfers"] if has_both else [])]
