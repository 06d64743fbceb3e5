"""Which of the counties that a bank always serves a month lacks, wholly or at one end."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

from dagster_project.text.wording import listed
from dagster_project.warehouse.database import Row

MONTHS_LEARNT_FROM = 3
REGULAR_DAYS = 4
"""A county that is served on this many days of every month does not go without by chance."""
BY_CHANCE = 1e-4
"""A gap is no chance if it is this unlikely. A bank's county files have some 500 ends a year."""
NOTABLE_NEED = 0.03

NONE_ABSENT: Row = {
    "counties_served": 0,
    "absent_share": 0.0,
    "absent_counties": "",
    "absent_files": 0,
    "counties_without_file": "",
    "short_files": 0,
    "short_files_when": "",
    "unseen_files": 0,
    "counties_unseen": "",
}

Served = dict[str, Row]
"""A month's rows of `sql/checks/counties.sql`, by county."""
Reach = dict[str, tuple[date, date]]
"""Each file's first and last month."""


def absent_counties(
    month: date, now: Served, earlier: Sequence[Served], need: dict[str, float], reach: Reach
) -> Row:
    """`need` has the month's counties. At first, it stands in for usual pounds."""
    learnt = earlier[-MONTHS_LEARNT_FROM:]
    usual = {c: sum(max(m[c]["pounds"], 0) for m in learnt if c in m) for c in need} if learnt else need
    absent = sorted(c for c in need if c not in now and usual[c] > 0 and all(c in m for m in learnt))
    own_files = _own_files(learnt[-1]) if len(learnt) > 1 else {}
    without_file = [
        county
        for county in absent
        if county in own_files and all(len(m[county]["days"]) >= REGULAR_DAYS for m in learnt)
        if all(reach.get(file, (month, month))[1] <= month for file in own_files[county])
    ]
    short = list(_short_files(month, now, earlier, reach))
    by_county = len(learnt) < 2 and len(_own_files(now)) == len(now) > 2
    unseen = [c for c in need if by_county and c not in now and need[c] >= NOTABLE_NEED * sum(need.values())]
    return {
        "counties_served": len(now),
        "absent_share": sum(usual[county] for county in absent) / (sum(usual.values()) or 1),
        "absent_counties": listed(absent),
        "absent_files": len(without_file),
        "counties_without_file": listed(without_file),
        "short_files": len(short),
        "short_files_when": listed(short),
        "unseen_files": len(unseen),
        "counties_unseen": listed(unseen),
    }


def _own_files(served: Served) -> dict[str, list[str]]:
    """The files of each county whose files hold no other."""
    counties_in = Counter(file for row in served.values() for file in row["files"])
    return {c: row["files"] for c, row in served.items() if all(counties_in[f] == 1 for f in row["files"])}


def _bank_days(served: Served) -> list[date]:
    return sorted({day for row in served.values() for day in row["days"]})


def _short_files(month: date, now: Served, earlier: Sequence[Served], reach: Reach) -> Iterator[str]:
    """The counties whose own files begin or end in the month, too far from that end of it for chance.

    Gaps are counted in the days on which the bank shipped at all, so a closure lengthens none.
    """
    place = {day: at for at, day in enumerate(day for served in earlier for day in _bank_days(served))}
    days = _bank_days(now)
    for county, files in _own_files(now).items() if len(earlier) > 1 else ():
        had = [place[day] for served in earlier if county in served for day in served[county]["days"]]
        longest = max(b - a - 1 for a, b in pairwise([-1, *had, len(place)]))
        first, last = now[county]["days"][0], now[county]["days"][-1]
        starts, ends = zip(*(reach.get(file, (month, month)) for file in files), strict=True)
        edges = [
            (days.index(first) if min(starts) >= month else 0, f"before {first.day} {first:%B}"),
            (days[::-1].index(last) if max(ends) <= month else 0, f"after {last.day} {last:%B}"),
        ]
        for gap, when in edges:
            if gap > longest and (1 - len(had) / len(place)) ** gap < BY_CHANCE and gap >= REGULAR_DAYS:
                yield f"{county} {when}"
