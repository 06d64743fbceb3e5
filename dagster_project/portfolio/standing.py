"""How one bank stands, from what it last published."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Literal

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.portfolio.banks import failure_of
from dagster_project.settings import load_settings
from dagster_project.text.changes import what_changed
from dagster_project.text.findings import guessed_positions, in_miles, miles_range
from dagster_project.text.narrative import what_it_says
from dagster_project.text.wording import month_name
from dagster_project.warehouse.database import Database, Row, sql_file

State = Literal["ok", "waiting", "blocked", "failed"]


@dataclass(frozen=True)
class Results:
    """Of a bank's latest complete month, and of the 12 months or fewer that end with it."""

    month: date
    finding: str
    change: str
    guessed: str
    """A sentence, if miles rest on a guessed position."""
    miles: dict[str, str]
    """For "equity" and "effectiveness", where the data shows a bound."""
    inequity_share: float
    counties: list[Row]
    """The rows of sql/portfolio/counties.sql."""

    @property
    def months(self) -> int:
        return int(max(county["months"] for county in self.counties))

    @property
    def year_inequity_share(self) -> float:
        beyond = sum(max(county["received_lbs"] - county["fair_share_lbs"], 0) for county in self.counties)
        return float(beyond / (sum(county["received_lbs"] for county in self.counties) or 1))

    @property
    def mpin(self) -> float:
        people = [county["people_in_need"] * county["served_share"] for county in self.counties]
        return float(sum(c["mpin"] * n for c, n in zip(self.counties, people, strict=True)) / sum(people))

    @property
    def shortest(self) -> Row:
        return min(self.counties, key=lambda county: county["mpin"])


@dataclass
class Standing:
    bank: str
    """Its folder's name."""
    name: str
    state: State = "waiting"
    """`waiting` until a first month is complete."""
    problems: list[str] = field(default_factory=list)
    results: Results | None = None
    has_report: bool = False

    def fail(self, problem: str) -> None:
        self.state = "failed"
        self.problems.insert(0, problem)


def standing_of(root: Path, bank: str, folder: Folder, db: Database | None) -> Standing:
    """`db` is its history, if it has one."""
    standing, failure = Standing(bank, bank), failure_of(root, bank)
    try:
        standing.has_report = (folder.reports / "index.html").exists()
        settings = load_settings(folder)
        standing.name = settings.name if "name" in settings.model_fields_set else bank
    except (FairshareError, OSError) as error:
        failure = failure or str(error)
    if db:
        _read_history(standing, db)
        still_failing = "SELECT message FROM alerts WHERE kind = 'run_failure' AND closed_at IS NULL"
        failure = failure or next(iter(db.values(still_failing)), None)
    if failure:
        standing.fail(failure)
    return standing


def _read_history(standing: Standing, db: Database) -> None:
    for now in db.select("current_state"):
        spans = {aim: miles_range(now, aim) for aim in ("equity", "effectiveness")}
        standing.state = "ok"
        standing.results = Results(
            now["month"],
            what_it_says(db, now),
            what_changed(db, now),
            guessed_positions(db, now["month"]),
            {aim: in_miles(*span) for aim, span in spans.items() if span},
            now["inequity_share"],
            db.rows(sql_file("portfolio/counties"), month=now["month"]),
        )
    stuck = [row for row in db.select("month_status") if row["status"] in ("waiting", "blocked")]
    told = [row for row in stuck if row["status"] == "blocked"] or ([] if standing.results else stuck)
    standing.problems += [f"{month_name(r['month'])} is {r['status']}. {r['reason']}" for r in told[:1]]
    unread = db.values("SELECT DISTINCT problem FROM source_files WHERE problem IS NOT NULL ORDER BY ALL")
    standing.problems += [problem for problem in unread if not any(problem in p for p in standing.problems)]
    if unread or any(row["status"] == "blocked" for row in stuck):
        standing.state = "blocked"
