"""Which months a step has still to do.

Reading the inbox deletes every result from the first month that changed. Each step then fills in what is
missing, oldest month first. So the tables come out the same by any route, in any order, after any crash.
"""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from inspect import getdoc

from dagster_project.run import Run
from dagster_project.text.wording import counted
from dagster_project.warehouse.database import Database, Row, sql_file

Figures = dict[date, Row]
"""The months done, each with the numbers that Dagster's UI shows for it."""

PROGRESS_EVERY_SECONDS = 3.0


@dataclass(frozen=True)
class Step:
    name: str
    description: str
    after: tuple[str, ...]
    compute: Callable[[Run, list[date]], Figures]
    months_at_once: int
    carries_over: bool
    """Whether a month's result depends on the month before."""


def step(*after: Step, carries_over: bool = False) -> Callable[[Callable[[Run, date], Row]], Step]:
    """Declare a step that takes one month at a time. Its docstring describes its asset."""

    def declare(compute: Callable[[Run, date], Row]) -> Step:
        def compute_each(run: Run, months: list[date]) -> Figures:
            return {month: compute(run, month) for month in months}

        return Step(compute.__name__, getdoc(compute) or "", _names(after), compute_each, 1, carries_over)

    return declare


def batch_step(
    *after: Step, carries_over: bool = False
) -> Callable[[Callable[[Run, list[date]], Figures]], Step]:
    """Declare a step that takes many months at once, since they share most of its cost."""
    return lambda compute: Step(
        compute.__name__, getdoc(compute) or "", _names(after), compute, 36, carries_over
    )


def _names(steps: Iterable[Step]) -> tuple[str, ...]:
    return tuple(step.name for step in steps)


def want(db: Database, through: date = date.max) -> None:
    """Ask for every month up to this one; for all of them, if no later month has lines."""
    db.execute(sql_file("want_months"), through=through)


def pending(db: Database, *steps: Step) -> list[date]:
    """The months that one of the steps can do and has not done."""
    return [
        row["month"]
        for row in db.rows(sql_file("steps_done"))
        if any(step.name not in row["steps"] and set(step.after) <= set(row["steps"]) for step in steps)
    ]


def advance(run: Run, step: Step) -> Figures:
    done: Figures = {}
    last_said = -math.inf
    months = pending(run.db, step)
    while months:
        if time.monotonic() - last_said > PROGRESS_EVERY_SECONDS:
            run.say(f"  {step.name.replace('_', ' ')}: {counted(len(months), 'month')} to go")
            last_said = time.monotonic()
        run.doing = f"{step.name} for {months[0]:%Y-%m}"
        with run.db.transaction():
            figures = step.compute(run, months[: step.months_at_once])
            run.db.insert("work.progress", [{"month": month} for month in figures], step=step.name)
        done |= figures
        # Only a batch step gives verdicts, which can hold up the months after it.
        months = months[1:] if step.months_at_once == 1 else pending(run.db, step)
    return done


def warn(db: Database, month: date, step: str, code: str, message: str) -> None:
    db.insert("data_warnings", [{"month": month, "step": step, "code": code, "message": message}])
