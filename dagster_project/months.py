"""Months, each held as the date of its 1st."""

import os
import re
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from dagster_project.errors import UsageError


def parse_month(text: str) -> date:
    """Read `2024-03`, or `2024-03-01` as SQL prints it."""
    match = re.fullmatch(r"((?:19|20)\d\d)-(0?[1-9]|1[0-2])(?:-01)?", text.strip())
    if not match:
        raise ValueError(f"{text!r} is not a month: write it as YYYY-MM, such as 2024-03")
    return date(int(match[1]), int(match[2]), 1)


def add_months(month: date, count: int) -> date:
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def month_range(first: date, last: date) -> list[date]:
    """Every month from `first` to `last`, both included."""
    count = (last.year - first.year) * 12 + last.month - first.month + 1
    return [add_months(first, offset) for offset in range(count)]


def today(timezone: str) -> date:
    """The food bank's date. `FAIRSHARE_TODAY` sets it back, to rehearse a past day."""
    if rehearsed := os.environ.get("FAIRSHARE_TODAY"):
        try:
            return date.fromisoformat(rehearsed)
        except ValueError:
            raise UsageError(
                f"FAIRSHARE_TODAY is {rehearsed!r}: write it as YYYY-MM-DD, or unset it."
            ) from None
    return datetime.now(ZoneInfo(timezone)).date()


def utc_now() -> datetime:
    """As the tables hold times: in UTC, with no zone attached."""
    return datetime.now(UTC).replace(tzinfo=None)
