"""The Great Expectations suites, shown as asset checks.

They block nothing in Dagster, where one bad month would stop all. The database enforces each verdict.
"""

from collections.abc import Iterator

import dagster as dg

from dagster_project.steps.expectations import suite_file
from dagster_project.steps.validation import SUITES
from dagster_project.warehouse.database import Database

SUITES_OF = {"validation": SUITES, "inventory": ("inventory",)}


def check_specs(asset: str) -> list[dg.AssetCheckSpec]:
    return [
        dg.AssetCheckSpec(suite, asset=asset, description=_describe(suite))
        for suite in SUITES_OF.get(asset, ())
    ]


def _describe(suite: str) -> str:
    names = [entry["meta"]["name"].replace("_", " ") for entry in suite_file(suite)["expectations"]]
    return f"expectations/{suite}.json, in every month: {', '.join(names)}."


def check_results(db: Database, asset: str) -> Iterator[dg.AssetCheckResult]:
    blocked = set(db.values("SELECT month FROM work.verdicts WHERE status = 'blocked'"))
    for suite in SUITES_OF.get(asset, ()):
        results = db.select("validation_results", suite=suite)
        failed = [row for row in results if not row["passed"]]
        blocks = any(row["month"] in blocked for row in failed)
        yield dg.AssetCheckResult(
            check_name=suite,
            passed=not failed,
            severity=dg.AssetCheckSeverity.ERROR if blocks else dg.AssetCheckSeverity.WARN,
            metadata={"months_checked": len({row["month"] for row in results})}
            | {f"{row['month']:%Y-%m} {row['expectation']}": row["detail"] for row in failed},
        )
