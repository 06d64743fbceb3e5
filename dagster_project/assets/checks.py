"""The asset checks: the Great Expectations suites, and whether a month is blocked.

Those of `validation` and `inventory` block nothing in Dagster, where one bad month would stop all. The
database enforces each verdict. The last asset's checks fail the run, once all that can go out has gone.
"""

from collections.abc import Iterator
from datetime import date

import dagster as dg

from dagster_project.run import Run
from dagster_project.steps.expectations import suite_file
from dagster_project.steps.validation import SUITES
from dagster_project.warehouse.database import Database, Row, sql_file

SUITES_OF = {"validation": SUITES, "inventory": ("inventory",)}
NOT_BLOCKED = "no_month_is_blocked"
HANDED_OUT = "everything_is_handed_out"


def check_specs(asset: str) -> list[dg.AssetCheckSpec]:
    if asset not in SUITES_OF:
        return []
    suites = [
        dg.AssetCheckSpec(suite, asset=asset, description=_describe(suite)) for suite in SUITES_OF[asset]
    ]
    about = f"No month is blocked by {asset}, whether by a suite or by a file that cannot be read."
    return [*suites, dg.AssetCheckSpec(NOT_BLOCKED, asset=asset, description=about)]


def _describe(suite: str) -> str:
    names = [entry["meta"]["name"].replace("_", " ") for entry in suite_file(suite)["expectations"]]
    return f"expectations/{suite}.json, in every month: {', '.join(names)}."


def check_results(db: Database, asset: str) -> Iterator[dg.AssetCheckResult]:
    if asset not in SUITES_OF:
        return
    blocked = [row for row in db.rows(sql_file("blocked_months")) if row["step"] == asset]
    months = {row["month"] for row in blocked}
    for suite in SUITES_OF[asset]:
        results = db.select("validation_results", suite=suite)
        failed = [row for row in results if not row["passed"]]
        blocks = [row for row in failed if row["month"] in months and row.get("on_failure") != "warn"]
        yield dg.AssetCheckResult(
            check_name=suite,
            passed=not failed,
            severity=dg.AssetCheckSeverity.ERROR if blocks else dg.AssetCheckSeverity.WARN,
            description=next(
                (f"{row['month']:%Y-%m}: {row['detail']}" for row in blocks or failed[::-1]), None
            ),
            metadata={"months_checked": len({row["month"] for row in results})}
            | {f"{row['month']:%Y-%m} {row['expectation']}": row["detail"] for row in failed},
        )
    yield _not_blocked(blocked)


def closing_specs(asset: str) -> list[dg.AssetCheckSpec]:
    about = {
        NOT_BLOCKED: "No month that the run asked for is blocked, or held up by one that is.",
        HANDED_OUT: "Every alert was delivered, and fairshare.duckdb was replaced.",
    }
    return [dg.AssetCheckSpec(name, asset=asset, description=about[name], blocking=True) for name in about]


def closing_results(run: Run, through: date) -> Iterator[dg.AssetCheckResult]:
    yield _not_blocked([row for row in run.db.rows(sql_file("blocked_months")) if row["month"] <= through])
    troubles = "\n\n".join(dict.fromkeys(run.troubles))
    yield dg.AssetCheckResult(check_name=HANDED_OUT, passed=not troubles, description=troubles or None)


def _not_blocked(blocked: list[Row]) -> dg.AssetCheckResult:
    reasons = {f"{row['month']:%Y-%m}": row["reason"] for row in blocked}
    description = "\n\n".join(f"{month} is blocked. {reason}" for month, reason in reasons.items())
    return dg.AssetCheckResult(
        check_name=NOT_BLOCKED, passed=not blocked, description=description or None, metadata=reasons
    )
