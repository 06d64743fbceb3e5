"""What `fairshare check` found, for a reader."""

from collections.abc import Iterator
from typing import Any

from dagster_project.cli.output import print_rows, say, show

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


def tell_result(result: dict[str, Any], output_format: str) -> None:
    tell = show if output_format == "table" else say
    tell(f"{result['file']}, read as {result['kind']}")
    for field, header in result["columns"].items():
        tell(f'  {field:<12}from the column "{header}"')
    tell("")
    extra = [key for key in ("direct_pounds", "no_place_pounds") if any(m[key] for m in result["months"])]
    print_rows(result["months"], output_format, [*_MONTH_COLUMNS, *extra])
    for paragraph in (
        *_totals(result),
        *_warnings(result),
        *_rejections(result["rejected"]),
        *_outlook(result),
    ):
        tell(paragraph)


def _totals(result: dict[str, Any]) -> Iterator[str]:
    def total(key: str) -> Any:
        return sum(month[key] for month in result["months"])

    yield f"\nIn all: {_lines(total('lines'))}, {total('pounds'):,.1f} lb."
    if total("direct_pounds"):
        yield f"Of that, direct food: {total('direct_pounds'):,.1f} lb."
    if total("no_place_lines"):
        yield f"With no place: {_lines(total('no_place_lines'))}, {total('no_place_pounds'):,.1f} lb."
    if result["skipped_lines"]:
        yield f"Dropped by `only` or `skip`: {_lines(result['skipped_lines'])}."
    for side in ("facility", "destination", "category"):
        totals = [f"{name} {pounds:,.0f}" for name, pounds in result[f"pounds_by_{side}"].items()]
        if totals:
            more = "; ..." * (len(totals) > _NAMES_SHOWN)
            yield f"Pounds by {side}: {'; '.join(totals[:_NAMES_SHOWN])}{more}"
    if result["agencies"]:
        yield f"Agencies: {result['agencies']:,}."


def _warnings(result: dict[str, Any]) -> Iterator[str]:
    for note in result["notes"]:
        yield f"\nWarning ({note['code']}): {note['message']}"
    for month in result["months"]:
        for warning in month["warnings"]:
            yield f"\nWarning for {month['month']} ({warning['code']}): {warning['message']}"


def _rejections(rejected: list[dict[str, Any]]) -> Iterator[str]:
    by_cause: dict[str, list[dict[str, Any]]] = {}
    for group in rejected:
        by_cause.setdefault(group["reason"].partition(":")[0], []).append(group)
    for cause, groups in by_cause.items():
        yield f"\nRejected, {cause}: {_lines(sum(group['lines'] for group in groups))}"
        for group in groups[:_REASONS_SHOWN]:
            more = group["lines"] - len(group["where"])
            yield f"  {'; '.join(group['where'])}{f' and {more:,} more' * (more > 0)}"
            yield f"    {group['reason'].partition(': ')[2]}"
        if len(groups) > _REASONS_SHOWN:
            yield f"  and {len(groups) - _REASONS_SHOWN:,} other values, which --format json lists"


def _outlook(result: dict[str, Any]) -> Iterator[str]:
    months = result["months"]
    if any(month["verdict"] == "before start_month" for month in months):
        yield "\nTo have the earlier months analysed too, change start_month in fairshare.toml."
    if not months:
        yield "\nThe file has a header and no lines."
    elif not result["rejected"]:
        yield f"\nEvery line can be read{'' if result['names_checked'] else ', but names were not checked'}."
    elif not result["blocks"] and result["rehearsed"]:
        yield "\nThe rejected lines would not block a month."
    for month in (month for month in months if month["verdict"] in ("blocks", "waits")):
        would = "be blocked" if month["verdict"] == "blocks" else "wait"
        yield f"\n{month['month']} would {would}. {month['reason']}"
    if stop := result["run_stops_at"]:
        if not any(
            month["month"] == stop["month"] and month["verdict"] in ("blocks", "waits") for month in months
        ):
            yield f"\nA run would stop at {stop['month']}, which would be {stop['status']}. {stop['reason']}"
    elif result["rehearsed"] and any(month["status"] == "complete" for month in months):
        yield "A run would hold up none of these months."
    if months and not result["rehearsed"]:
        yield "The months as a whole were not checked: that needs a data folder with its network."


def _lines(count: int) -> str:
    return f"{count:,} line{'s' * (count != 1)}"
