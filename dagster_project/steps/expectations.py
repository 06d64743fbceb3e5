"""Runs the Great Expectations suites of `expectations/`, and says what each month failed on."""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

import pandas as pd

from dagster_project.folder import shipped_data
from dagster_project.warehouse.database import Database


@dataclass(frozen=True)
class Failure:
    expectation: str
    detail: str
    accept_overrides: bool


@cache
def suite_file(name: str) -> dict[str, Any]:
    return json.loads((shipped_data("expectations") / f"{name}.json").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Checked:
    suite: str
    months: set[date]
    failures: dict[date, list[Failure]]

    def store(self, db: Database, through: date = date.max) -> None:
        rows = []
        for month in sorted(month for month in self.months if month <= through):
            details = {failure.expectation: failure.detail for failure in self.failures[month]}
            for name in (entry["meta"]["name"] for entry in suite_file(self.suite)["expectations"]):
                outcome = {"passed": name not in details, "detail": details.get(name)}
                rows.append({"month": month, "expectation": name} | outcome)
        db.insert("validation_results", rows, suite=self.suite)


def check(suite: str, rows: pd.DataFrame, **parameters: Any) -> Checked:
    """Validate rows of any months. Each failure is worded from its month's first failing row."""
    failures = defaultdict(list)
    results = {r.expectation_config.meta["name"]: r for r in _validate(suite, rows, parameters)}
    for meta in (entry["meta"] for entry in suite_file(suite)["expectations"] if len(rows)):
        result = results[meta["name"]]
        if "unexpected_index_list" not in result.result:  # a check that crashed looks like one that failed
            raise RuntimeError(f"The check {suite}.{meta['name']} crashed: {result.exception_info}")
        failing = rows.loc[result.result["unexpected_index_list"]]
        for row in failing.drop_duplicates("month").to_dict("records"):
            failure = Failure(
                meta["name"], meta["message"].format(**row), meta.get("accept_overrides", False)
            )
            failures[row["month"].date()].append(failure)
    return Checked(suite, {month.date() for month in rows["month"].unique()}, failures)


def _validate(suite: str, rows: pd.DataFrame, parameters: dict[str, Any]) -> list[Any]:
    if rows.empty:
        return []
    import great_expectations as gx  # seconds, so only when there is something to validate

    batch = _whole_frame().get_batch(batch_parameters={"dataframe": rows})
    expectations = gx.ExpectationSuite(
        **json.loads(json.dumps(suite_file(suite)))
    )  # it alters what it is given
    return list(
        batch.validate(expectations, result_format="COMPLETE", expectation_parameters=parameters).results
    )


@cache
def _whole_frame() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("fairshare").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("all")
