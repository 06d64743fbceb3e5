"""Which months a step has still to do.

Reading the inbox deletes every result from the first month that changed. Each step then fills in what is
missing, oldest month first. So the tables come out the same by any route, in any order, after any crash.
"""

import json
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from inspect import getdoc, isgeneratorfunction
from typing import Any, cast

from dagster_project.run import Run
from dagster_project.warehouse.database import Database, Row, sql_file
from dagster_project.workers import Workers

Figures = dict[date, Row]
"""The months done, each with the numbers that Dagster's UI shows for it."""

Solving = Generator[Callable[[], Any], Any, Row]
"""A month's work in three parts: `answer = yield partial(solve, ...)` between reading and writing.

The solve may be made in another process, so it takes and gives plain values. Later months are read
meanwhile: before its one yield, a step neither writes nor reads its own table.
"""

MONTHS_WORTH_WORKERS = 6
STORE_EVERY_SECONDS = 2.0
"""Each commit waits for the disk. A failure or a kill loses about this much work."""


@dataclass(frozen=True)
class Step:
    name: str
    description: str
    after: tuple[str, ...]
    compute: Callable[[Run, list[date]], Figures]
    months_at_once: int
    carries_over: bool
    """Whether a month's result depends on the month before."""
    solving: Callable[[Run, date], Solving] | None = None
    """The step's own function, if months can be solved side by side."""


def step(*after: Step, carries_over: bool = False) -> Callable[[Callable[[Run, date], Row | Solving]], Step]:
    """Declare a step that takes one month at a time. Its docstring describes its asset."""

    def declare(compute: Callable[[Run, date], Row | Solving]) -> Step:
        solving = cast(Callable[[Run, date], Solving], compute) if isgeneratorfunction(compute) else None

        def compute_each(run: Run, months: list[date]) -> Figures:
            if solving:
                return {
                    month: row for store in _solved(run, solving, months) for month, row in store().items()
                }
            return {month: cast(Row, compute(run, month)) for month in months}

        description = getdoc(compute) or ""
        return Step(compute.__name__, description, _names(after), compute_each, 1, carries_over, solving)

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
    if db.select("work.calendar", wanted=False):
        db.execute(sql_file("want_months"), through=through)


def pending(db: Database, *steps: Step) -> list[date]:
    """The months that one of the steps can do and has not done."""
    return [
        row["month"]
        for row in db.rows(sql_file("steps_done"))
        if any(step.name not in row["steps"] and set(step.after) <= set(row["steps"]) for step in steps)
    ]


def advance(run: Run, step: Step) -> Figures:
    """Do every month that the step can do."""
    done: Figures = {}
    months, work = pending(run.db, step), step.name.replace("_", " ")
    if months:
        run.done.clear()  # what was handed out lacks these months
    if len(months) >= MONTHS_WORTH_WORKERS and not step.after:  # they are ready by the time of the solves
        run.workers.start("dagster_project.steps")
    solved = _solved(run, step.solving, months) if step.solving else None
    while months:
        stored_by = time.monotonic() + STORE_EVERY_SECONDS
        figures: Figures = {}
        with run.db.transaction():
            while months and not (figures and time.monotonic() > stored_by):
                run.count(work, len(done) + len(figures), len(done) + len(figures) + len(months))
                run.doing = f"{step.name} for {months[0]:%Y-%m}"
                figures |= next(solved)() if solved else step.compute(run, months[: step.months_at_once])
                months = months[1:] if step.months_at_once == 1 else []
            rows = [{"month": month, "figures": _json(figures[month])} for month in figures]
            run.db.insert("work.progress", rows, step=step.name)
        done |= figures
        if step.months_at_once > 1:  # only a batch step gives verdicts, which can hold up the months after it
            months = pending(run.db, step)
    run.count(work, len(done), len(done))
    return done


def _json(figures: Row) -> str:
    return json.dumps(
        figures, default=lambda value: value.tolist() if hasattr(value, "tolist") else str(value)
    )


def _solved(
    run: Run, solving: Callable[[Run, date], Solving], months: list[date]
) -> Iterator[Callable[[], Figures]]:
    """For each month once it is solved, the call that stores it."""
    begun: deque[tuple[date, Solving]] = deque()

    def solves() -> Iterator[Callable[[], Any]]:
        for month in months:
            begun.append((month, work := solving(run, month)))
            yield next(work)

    # For a few months, a worker would take longer to import the solvers than this process takes to solve.
    workers = run.workers if len(months) >= MONTHS_WORTH_WORKERS else Workers()
    for answer in workers.results(solves()):
        yield partial(_finish, *begun.popleft(), answer)


def _finish(month: date, work: Solving, answer: Any) -> Figures:
    try:
        work.send(answer)
    except StopIteration as end:
        return {month: end.value}
    raise TypeError("A step yields only once.")


def warn(db: Database, month: date, step: str, code: str, message: str) -> None:
    db.insert("data_warnings", [{"month": month, "step": step, "code": code, "message": message}])
