"""How often a month that lacks days is held, and a whole one is not.

`python -m benchmarks.missing_days [FOLDER]` takes days out of simulated months, or out of the order lines of
a data folder that has been run.
"""

import random
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from pathlib import Path
from statistics import median

import duckdb
import pandas as pd
from tabulate import tabulate

from dagster_project.intake.suites.engine import validate
from dagster_project.intake.suites.own import Expectation
from dagster_project.months import add_months
from dagster_project.steps.expectations import suite_file
from dagster_project.steps.facts.days import NOTHING_MISSING, MonthDays, missing_days
from dagster_project.steps.facts.holidays import in_holiday_week, is_holiday

Pounds = dict[date, float]
ABOUT_DAYS = [
    Expectation.model_validate(entry)
    for entry in suite_file("exports")["expectations"]
    if entry["kwargs"]["column"] in NOTHING_MISSING
]
RHYTHMS: dict[str, Callable[[date, random.Random], bool]] = {
    "every working day": lambda day, _: day.weekday() < 5 and not is_holiday(day),
    "three days a week": lambda day, _: day.weekday() in (0, 2, 3) and not is_holiday(day),
    "once a week": lambda day, _: day.weekday() == 1 and not is_holiday(day),
    "the 1st and 15th": lambda day, _: day.day in (1, 15),
    "first and third Tuesday": lambda day, _: day.weekday() == 1 and (day.day - 1) // 7 in (0, 2),
    "two working days in three, by chance": lambda day, rng: day.weekday() < 5 and rng.random() < 2 / 3,
}


def month_days(pounds: Pounds) -> MonthDays:
    """As if one file held the month, which leaves the least to go by."""
    return MonthDays(min(pounds).replace(day=1), pounds, [(min(pounds), max(pounds))])


def facts(now: MonthDays, earlier: list[MonthDays]) -> dict:
    usual = median(month.total for month in earlier[-12:]) if earlier else float("nan")
    row = {"kind": "shipments", "earlier_months": len(earlier), "times_usual": now.total / usual}
    return row | {"direct_lbs": 0} | missing_days(now, earlier[-12:])


def verdicts(rows: list[dict]) -> list[str]:
    found = ["pass"] * len(rows)
    for entry, outcome in reversed(
        list(zip(ABOUT_DAYS, validate(ABOUT_DAYS, pd.DataFrame(rows), {}), strict=True))
    ):
        for index in outcome.failing:
            found[index] = entry.on_failure
    return found


def simulated(rhythm: str, seed: int, months: int = 18) -> list[Pounds]:
    """Months vary by a tenth, and days by three tenths more."""
    rng, history = random.Random(seed), []
    for month in (add_months(date(2019, 1, 1), 7 * seed + n) for n in range(months)):
        level, days = rng.lognormvariate(0, 0.1), MonthDays(month, {}).calendar
        history.append({d: level * rng.lognormvariate(9, 0.3) for d in days if RHYTHMS[rhythm](d, rng)})
    return history


def real(folder: Path) -> list[Pounds]:
    query = "SELECT month, date, sum(abs(pounds)) FROM shipments WHERE NOT direct GROUP BY ALL ORDER BY ALL"
    months: dict[date, Pounds] = defaultdict(dict)
    with duckdb.connect(folder / "fairshare.duckdb", read_only=True) as db:
        for month, day, pounds in db.execute(query).fetchall():
            months[month][day] = pounds
    return list(months.values())


def faults(month: MonthDays) -> Iterator[tuple[str, list[date]]]:
    """The days that each fault takes out. Those that reach into a holiday week are not counted."""
    days = month.calendar
    yield "nothing", []
    cases = [("the first half", days[:15]), ("the second half", days[15:])]
    cases += [("the first week", days[:7]), ("the last week", days[-7:])]
    cases += [
        ("a week within", [d + timedelta(n) for n in range(7)]) for d in days[4:-10] if d.weekday() == 0
    ]
    yield from ((name, gone) for name, gone in cases if not any(map(in_holiday_week, gone)))


def trial(histories: list[list[Pounds]]) -> dict[str, str]:
    names, rows = [], []
    for history in histories:
        months = list(map(month_days, history))
        for index, month in enumerate(months):
            for name, gone in faults(month):
                left = {day: pounds for day, pounds in month.pounds.items() if day not in gone}
                if left and (name == "nothing" or len(left) < len(month.pounds)):
                    names.append(name)
                    rows.append(facts(month_days(left), months[:index]))
    held = pd.Series([verdict == "wait" for verdict in verdicts(rows)]).groupby(names, sort=False)
    return {name: f"{group.mean():.1%} of {len(group)}" for name, group in held}


if __name__ == "__main__":
    if len(sys.argv) > 1:
        banks = {Path(sys.argv[1]).name: [real(Path(sys.argv[1]))]}
    else:
        banks = {rhythm: [simulated(rhythm, seed) for seed in range(10)] for rhythm in RHYTHMS}
    print("Months held, by what was taken out of them")
    print(tabulate([{"bank": name} | trial(each) for name, each in banks.items()], "keys", tablefmt="github"))
