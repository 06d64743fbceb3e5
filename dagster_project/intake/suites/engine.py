"""Great Expectations itself: imported late and lightly, on one context for the whole process."""

import difflib
import json
import re
import warnings
from collections import defaultdict
from copy import deepcopy
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import pandas as pd

from dagster_project.intake.suites.own import Expectation, Meta
from dagster_project.late_imports import seldom_used_deferred

BETWEEN = "expect_column_values_to_be_between"
LIMITS = ("min_value", "max_value", "strict_min", "strict_max")
DOMAIN = ("column", "row_condition", "condition_parser")
MOST_REMEMBERED = 100_000
_WITHIN: dict[str, dict[float, bool]] = defaultdict(dict)
RESULT_FORMAT = {"result_format": "COMPLETE", "return_unexpected_index_query": False}


class BadExpectationError(ValueError):
    """Its text is the cause and the remedy."""


class Outcome(NamedTuple):
    passed: bool
    failing: list[Any]
    """The index of each row that fails, for an expectation that judges row by row."""
    observed: Any
    crash: str | None
    """Why it could not be tested. Great Expectations reports that as a failure."""


def validate(entries: list[Expectation], rows: pd.DataFrame, parameters: dict[str, Any]) -> list[Outcome]:
    """Each expectation's outcome, in their order."""
    domains = {entry.name: _values_in_domain(entry, rows) for entry in entries if entry.type == BETWEEN}
    ranges = [(entry, values) for entry in entries if (values := domains.get(entry.name)) is not None]
    outcomes = _run_ranges(ranges, parameters)
    outcomes |= _run([entry for entry in entries if entry.name not in outcomes], rows, parameters)
    return [outcomes[entry.name] for entry in entries]


def _run_ranges(
    ranges: list[tuple[Expectation, pd.Series]], parameters: dict[str, Any]
) -> dict[str, Outcome]:
    """The outcomes of plain ranges, by name.

    An expectation costs 20 ms however few its rows. So those with the same limits are run as one, on the
    numbers that this process has not yet seen judged by those limits.
    """
    if sum(map(len, _WITHIN.values())) > MOST_REMEMBERED:
        _WITHIN.clear()
    keys, unseen = {}, defaultdict[str, set[float]](set)
    for entry, values in ranges:
        limits = {key: value for key, value in entry.kwargs.items() if key in LIMITS}
        key = keys[entry.name] = json.dumps([limits, parameters], sort_keys=True)
        unseen[key] |= set(values.unique().tolist()) - _WITHIN[key].keys()
    columns = {
        f"range_{n}": (key, sorted(numbers)) for n, (key, numbers) in enumerate(unseen.items()) if numbers
    }
    frame = pd.DataFrame({name: pd.Series(numbers, dtype=float) for name, (_, numbers) in columns.items()})
    merged = [
        Expectation(type=BETWEEN, kwargs=json.loads(key)[0] | {"column": name}, meta=Meta(name=name))
        for name, (key, _) in columns.items()
    ]
    for name, outcome in _run(merged, frame, parameters).items():
        key, numbers = columns[name]
        if outcome.crash:
            return {}  # run as they were written, they tell which one it is
        _WITHIN[key] |= dict.fromkeys(numbers, True) | {numbers[index]: False for index in outcome.failing}
    failing = {e.name: [i for i, n in values.items() if not _WITHIN[keys[e.name]][n]] for e, values in ranges}
    return {name: Outcome(not rows, rows, None, None) for name, rows in failing.items()}


def _values_in_domain(entry: Expectation, rows: pd.DataFrame) -> pd.Series | None:
    """The numbers that a plain range applies to, or None for any other expectation."""
    column, condition = entry.kwargs.get("column"), entry.kwargs.get("row_condition") or ""
    is_plain = (
        entry.kwargs.keys() <= {*LIMITS, *DOMAIN} and isinstance(condition, str) and isinstance(column, str)
    )
    if not (is_plain and column in rows and rows[column].dtype.kind in "if"):
        return None
    if not condition:
        return rows[column].dropna()
    if entry.kwargs.get("condition_parser") != "pandas":
        return None
    named = {word: rows[word] for word in re.findall(r"\w+", condition) if word in rows}
    return rows[column].where(pd.eval(condition, resolvers=[named], local_dict={}, global_dict={})).dropna()


def _run(entries: list[Expectation], rows: pd.DataFrame, parameters: dict[str, Any]) -> dict[str, Outcome]:
    if not entries:
        return {}
    batch = whole_frame().get_batch(batch_parameters={"dataframe": rows})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # a condition written as text
        suite = _library().ExpectationSuite(name="fairshare")
        suite.expectations = list(map(_build, entries))  # adding them compares each with all the others
        outcome = batch.validate(suite, result_format=RESULT_FORMAT, expectation_parameters=parameters)
    return {result.expectation_config.meta["name"]: _outcome(result) for result in outcome.results}


def _build(entry: Expectation) -> Any:
    _library()
    from great_expectations.compatibility.pydantic import ValidationError
    from great_expectations.expectations import registry

    known = registry.list_registered_expectation_implementations()
    if entry.type not in known:
        close = difflib.get_close_matches(entry.type, known, n=1)
        hint = f"Did you mean {close[0]}?" if close else "Use a name from its gallery of expectations."
        raise BadExpectationError(f"Great Expectations has no {entry.type}. {hint}")
    try:
        return registry.get_expectation_impl(entry.type)(**deepcopy(entry.kwargs), meta={"name": entry.name})
    except ValidationError as error:
        problem = error.errors()[0]
        key = "`kwargs`" if problem["loc"][0] == "__root__" else f"`{problem['loc'][0]}` under `kwargs`"
        raise BadExpectationError(f"{key} is wrong for {entry.type}: {problem['msg'].rstrip('.')}.") from None
    except (TypeError, ValueError) as error:
        raise BadExpectationError(f"`kwargs` is wrong for {entry.type}: {error}.") from None


def _outcome(result: Any) -> Outcome:
    info = result.exception_info or {}
    crashes = [
        each for each in (info, *info.values()) if hasattr(each, "get") and each.get("raised_exception")
    ]
    crash = str(crashes[0]["exception_message"]) if crashes else None
    found = result.result
    return Outcome(
        bool(result.success), found.get("unexpected_index_list") or [], found.get("observed_value"), crash
    )


@cache
def _library() -> Any:
    with seldom_used_deferred():
        return import_module("great_expectations")


@cache
def whole_frame() -> Any:
    """The library's definition of a batch that is one whole DataFrame."""
    context = _library().get_context(mode="ephemeral")
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("fairshare").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("all")
