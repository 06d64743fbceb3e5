"""Runs the suites of `expectations/` and the data folder's own, and says what each month failed on."""

import difflib
import json
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import cache, partial
from numbers import Real
from typing import Any

import pandas as pd

from dagster_project.errors import UsageError
from dagster_project.exports.kinds import KINDS
from dagster_project.folder import shipped_data
from dagster_project.intake.suites.engine import BadExpectationError, Outcome, validate
from dagster_project.intake.suites.own import Expectation, OnFailure, own_suites
from dagster_project.months import add_months, parse_month
from dagster_project.place_word import worded
from dagster_project.run import Run
from dagster_project.text.wording import counted
from dagster_project.warehouse.database import Database, Row
from dagster_project.warehouse.upgrading import excuse

FORMAT_1_CHECKS = ("files_agree", "few_lines_rejected", "few_pounds_rejected", "little_food_unrecorded")
Judge = Callable[[list[Expectation], pd.DataFrame], list[Outcome]]
PLACEHOLDER = re.compile(r"\{(\w+)(?::([^{}]*))?\}")


@dataclass(frozen=True)
class Failure:
    expectation: str
    detail: str
    accept_overrides: bool
    on_failure: OnFailure = "block"
    observed: float | None = None


@cache
def suite_file(name: str) -> dict[str, Any]:
    return json.loads((shipped_data("expectations") / f"{name}.json").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Checked:
    suite: str
    months: set[date]
    failures: dict[date, list[Failure]]
    """Those that hold their month up."""
    warnings: dict[date, list[Failure]] = field(default_factory=lambda: defaultdict(list))
    own: list[Expectation] = field(default_factory=list)
    idle: set[tuple[date, str]] = field(default_factory=set)
    """The months and expectations in which there was nothing to judge."""

    def expected(self, month: date) -> list[Expectation]:
        """One of the folder's own takes the place of the suite's namesake."""
        own = [entry for entry in self.own if entry.meta.from_month <= month]
        return list({entry.name: entry for entry in [*_built_in(self.suite), *own]}.values())

    def store(self, db: Database, through: date = date.max) -> None:
        results, warnings = [], []
        for month in sorted(month for month in self.months if month <= through):
            failed = {f.expectation: f for f in [*self.failures[month], *self.warnings[month]]}
            for entry in self.expected(month):
                failure = failed.get(entry.name)
                if not failure and (month, entry.name) in self.idle:
                    continue
                results.append(
                    {
                        "month": month,
                        "expectation": entry.name,
                        "passed": not failure,
                        "own": entry in self.own,
                    }
                    | {
                        "description": _description(entry)
                        if entry in self.own
                        else worded(_description(entry)),
                        "on_failure": (failure or entry).on_failure,
                    }
                    | {"detail": failure and failure.detail, "observed": failure and failure.observed}
                )
                if (
                    failure in self.warnings[month]
                    and failure
                    and failed.keys().isdisjoint(entry.meta.unless)
                ):
                    warnings.append({"month": month, "code": entry.name, "message": failure.detail})
        db.insert("validation_results", results, suite=self.suite)
        db.insert("data_warnings", warnings, step="inventory" if self.suite == "inventory" else "validation")


def check(suite: str, rows: pd.DataFrame, **parameters: Any) -> Checked:
    """Validate rows of any months. Each failure is worded from its month's first failing row."""
    return _check(suite, rows, partial(validate, parameters=parameters), [], lambda month, name: False)


def check_months(run: Run, suite: str, rows: pd.DataFrame, **parameters: Any) -> Checked:
    """As `check`, with the data folder's own expectations too."""
    judge = partial(run.workers.call, validate, parameters=parameters)
    return _check(suite, rows, judge, own_suites(run.folder).get(suite, []), partial(_is_excused, run.db))


def _is_excused(db: Database, month: date, name: str) -> bool:
    """Whether a failure only warns, since a release without this check had reported the month."""
    as_reported = db.one("work.calendar", month=month)["as_reported"]
    return (as_reported and name not in FORMAT_1_CHECKS) or excuse(db, month, name)


@cache
def _built_in(suite: str) -> list[Expectation]:
    return [Expectation.model_validate(entry) for entry in suite_file(suite)["expectations"]]


def _check(
    suite: str,
    rows: pd.DataFrame,
    judge: Judge,
    own: list[Expectation],
    is_excused: Callable[[date, str], bool],
) -> Checked:
    months = {month.date() for month in rows["month"].unique()}
    checked = Checked(suite, months, defaultdict(list), own=own)
    found = _built_in_failures(suite, rows, judge) if months else {}
    for stamp, of_month in rows.groupby("month"):
        month, records = stamp.date(), of_month.head(len(KINDS)).to_dict("records")
        for entry in checked.expected(month):
            if not any(_meets_needs(entry, row) for row in records):
                checked.idle.add((month, entry.name))
            is_own = entry in own
            failure = (
                _own_failure(suite, entry, of_month, judge) if is_own else found.get((month, entry.name))
            )
            if failure:
                is_users = is_own or suite == "control_totals"
                may_pass = not is_users and failure.accept_overrides and failure.on_failure != "warn"
                if may_pass and is_excused(month, entry.name):
                    failure = replace(failure, on_failure="warn")
                (checked.warnings if failure.on_failure == "warn" else checked.failures)[month].append(
                    failure
                )
    return checked


def _meets_needs(entry: Expectation, row: Row) -> bool:
    needs, kind = entry.meta.needs, entry.meta.needs_kind
    return kind in ("", row.get("kind")) and all(
        row.get(column, 0) >= least for column, least in needs.items()
    )


def _built_in_failures(suite: str, rows: pd.DataFrame, judge: Judge) -> dict[tuple[date, str], Failure]:
    """These judge row by row, so that one pass serves every month."""
    entries, failures = _built_in(suite), {}
    for entry, result in zip(entries, judge(entries, rows), strict=True):
        if crash := result.crash:
            raise RuntimeError(f"The check {suite}.{entry.name} crashed: {crash}")
        failing = rows.loc[result.failing]
        for row in failing.drop_duplicates("month").to_dict("records") if len(failing) else []:
            value = row[entry.kwargs["column"]]
            failures[row["month"].date(), entry.name] = _failure(
                entry, _filled(worded(entry.meta.message), row), value
            )
    return failures


def _own_failure(suite: str, entry: Expectation, rows: pd.DataFrame, judge: Judge) -> Failure | None:
    """These may judge a sum or a share, so each month is validated by itself."""
    where = f"expectations/{suite}.json"
    try:
        _refuse_unknown_columns(entry, list(rows.columns))
        (result,) = judge([_with_dates(entry, rows)], rows)
        if crash := result.crash:
            raise BadExpectationError(f"it cannot be tested: {crash.rstrip('.')}. Check its `kwargs`.")
    except BadExpectationError as error:
        raise UsageError(f"{where}, {entry.name}: {error}") from None
    except Exception as error:  # Great Expectations has no one class for an expectation that it cannot run
        raise UsageError(
            f"{where}, {entry.name}: it cannot be tested: {error}. Check its `kwargs`."
        ) from error
    if result.passed:
        return None
    failing = result.failing
    row = rows.loc[failing[0] if failing else rows.index[0]].to_dict()
    value = row.get(entry.kwargs.get("column")) if failing else result.observed
    shown = _shown(value)
    if failing:
        first = row.get("place") or f"the {row.get('kind', 'month')}"
        found = f"It fails in {counted(len(failing), 'row')}, first in {first}, with {shown}."
    else:
        found = f"The month has {shown[:200]}."
    message = _filled(entry.meta.message, row) or f"{_description(entry)} {found}"
    return _failure(entry, f"{message} ({entry.name}, in {where})", value)


def _shown(value: Any) -> str:
    if value is None or value != value:
        return "nothing"
    return format(
        value, ",.10g" if isinstance(value, float) else "%Y-%m-%d" if isinstance(value, date) else ""
    )


def _with_dates(entry: Expectation, rows: pd.DataFrame) -> Expectation:
    """The entry, with what it compares a column of dates to made into dates. JSON has only text."""
    column = entry.kwargs.get("column")
    if not isinstance(column, str) or rows[column].dtype.kind != "M":
        return entry
    kwargs = dict(entry.kwargs)
    for key in kwargs.keys() & {"min_value", "max_value"}:
        kwargs[key] = kwargs[key] and _moment(
            kwargs[key], ending=(key == "max_value") != bool(kwargs.get("strict_" + key[:3]))
        )
    if isinstance(kwargs.get("value_set"), list):
        kwargs["value_set"] = [_moment(value, ending=False) for value in kwargs["value_set"]]
    return entry.model_copy(update={"kwargs": kwargs})


def _moment(value: Any, ending: bool) -> datetime:
    """Midnight on a day such as 2022-01-31. A month stands for its first day, or its last if `ending`."""
    text = str(value).strip()
    try:
        if re.fullmatch(r"\d{4}-\d\d", text):
            month = parse_month(text)
            text = str(add_months(month, 1) - timedelta(days=1) if ending else month)
        return datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise BadExpectationError(f'{json.dumps(value)} is not a date. Write it as "2022-01-31".') from None


def _refuse_unknown_columns(entry: Expectation, columns: list[str]) -> None:
    named = [entry.kwargs[key] for key in ("column", "column_A", "column_B") if key in entry.kwargs]
    for name in [*named, *(match[1] for match in PLACEHOLDER.finditer(entry.meta.message))]:
        if name not in columns:
            close = difflib.get_close_matches(str(name).lower(), columns, n=1)
            hint = f"Did you mean {close[0]}?" if close else f"The columns are {', '.join(columns)}."
            raise BadExpectationError(f"there is no column {name}. {hint}")


def _failure(entry: Expectation, detail: str, value: Any) -> Failure:
    observed = float(value) if isinstance(value, Real) and value == value else None
    return Failure(entry.name, detail, entry.meta.accept_overrides, entry.on_failure, observed)


def _description(entry: Expectation) -> str:
    settings = ", ".join(f"{key} {value}" for key, value in entry.kwargs.items())
    return (
        entry.meta.description
        or entry.description
        or f"{entry.type.replace('_', ' ').capitalize()}: {settings}."
    )


def _filled(message: str, row: Row) -> str:
    """Fills in `{column}` and `{column:format}`. A value that does not suit its format is shown as it is."""

    def filled(match: re.Match[str]) -> str:
        value = row[match[1]]
        try:
            return format(value.date() if isinstance(value, pd.Timestamp) else value, match[2] or "")
        except (TypeError, ValueError):
            return str(value)

    return PLACEHOLDER.sub(filled, message)
