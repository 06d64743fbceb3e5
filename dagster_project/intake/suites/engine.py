"""Great Expectations itself: imported late and lightly, on one context for the whole process."""

import difflib
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

import pandas as pd

from dagster_project.intake.suites.own import Expectation

SELDOM_USED = ("altair", "scipy.stats")
"""They take two fifths of the import, for charts and for tests of distributions."""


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
    batch = whole_frame().get_batch(batch_parameters={"dataframe": rows})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # a condition written as text
        built = [_build(entry) for entry in entries]
        suite = _library().ExpectationSuite(name="fairshare")
        suite.expectations = built  # adding them one by one would drop those that differ only in name
        outcome = batch.validate(suite, result_format="COMPLETE", expectation_parameters=parameters)
    by_name = {result.expectation_config.meta["name"]: result for result in outcome.results}
    return [_outcome(by_name[entry.name]) for entry in entries]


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
    with _deferred(SELDOM_USED):
        return import_module("great_expectations")


class _OnFirstUse(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


@contextmanager
def _deferred(names: tuple[str, ...]) -> Iterator[None]:
    """Whoever imports these modules in the block gets stand-ins, which import them when they are used."""
    stand_ins = {name: _OnFirstUse(name) for name in names if name not in sys.modules}
    sys.modules.update(stand_ins)
    try:
        yield
    finally:
        for name, stand_in in stand_ins.items():
            if sys.modules.get(name) is stand_in:
                del sys.modules[name]


@cache
def whole_frame() -> Any:
    context = _library().get_context(mode="ephemeral")
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("fairshare").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("all")
