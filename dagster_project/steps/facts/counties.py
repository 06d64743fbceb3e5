"""Which of the counties that a bank always serves a month lacks."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from dagster_project.text.wording import listed
from dagster_project.warehouse.database import Row

MONTHS_LEARNT_FROM = 3
REGULAR_DAYS = 4
"""A county that is served on this many days of every month does not go without by chance."""

NONE_ABSENT: Row = {
    "counties_served": 0,
    "absent_share": 0.0,
    "absent_counties": "",
    "absent_files": 0,
    "counties_without_file": "",
}


def absent_counties(
    month: date,
    now: dict[str, Row],
    earlier: Sequence[dict[str, Row]],
    need: dict[str, float],
    reach: dict[str, date],
) -> Row:
    """`now` and each of `earlier` have a row of `sql/checks/counties.sql` for each county served. `need` has
    the month's counties, and `reach` each file's last month. At first, need stands in for usual pounds."""
    learnt = earlier[-MONTHS_LEARNT_FROM:]
    usual = {c: sum(max(m[c]["pounds"], 0) for m in learnt if c in m) for c in need} if learnt else need
    absent = sorted(c for c in need if c not in now and usual[c] > 0 and all(c in m for m in learnt))
    counties_in_file = Counter(file for row in learnt[-1].values() for file in row["files"]) if learnt else {}
    without_file = [
        county
        for county in absent
        if len(learnt) > 1 and all(m[county]["days"] >= REGULAR_DAYS for m in learnt)
        if all(counties_in_file[f] == 1 and reach.get(f, month) <= month for f in learnt[-1][county]["files"])
    ]
    return {
        "counties_served": len(now),
        "absent_share": sum(usual[county] for county in absent) / (sum(usual.values()) or 1),
        "absent_counties": listed(absent),
        "absent_files": len(without_file),
        "counties_without_file": listed(without_file),
    }
