"""How one bank stands, from what it last published."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Literal

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.place_word import place, places, use_place_word
from dagster_project.portfolio.banks import failure_of
from dagster_project.settings import load_settings
from dagster_project.text.changes import what_changed
from dagster_project.text.findings import (
    guessed_positions,
    in_miles,
    is_one_county,
    miles_range,
    stock_is_known,
    weights_are_a_finding,
    weights_region_in_words,
)
from dagster_project.text.narrative import what_it_says
from dagster_project.text.wording import CRITERIA, month_name, range_text
from dagster_project.warehouse.database import Database, Row, sql_file

State = Literal["ok", "waiting", "blocked", "failed"]


@dataclass(frozen=True)
class Results:
    """A bank's figures for its latest complete month, and for the 12 months or fewer that end with it."""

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
    weights: dict[str, str] = field(default_factory=dict)
    """Each weight that the records test, with its range. Empty where they leave the weights open."""
    weights_region: str = ""
    turn: str = ""
    """The latest turn toward near or far counties, in a few words."""
    is_one_county: bool = False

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
    place_words: tuple[str, str] = ("county", "counties")
    """Its word for one place, and for several."""

    def fail(self, problem: str) -> None:
        """Mark the bank as failed, with this as its first problem."""
        self.state = "failed"
        self.problems.insert(0, problem)


def standing_of(root: Path, bank: str, folder: Folder, db: Database | None) -> Standing:
    """How one bank stands, in its own word for a place. `db` is its history, if it has one."""
    use_place_word()  # in case its settings cannot be read
    standing, failure = Standing(bank, bank), failure_of(root, bank)
    try:
        standing.has_report = (folder.reports / "index.html").exists()
        settings = load_settings(folder)
        standing.name = settings.name if "name" in settings.model_fields_set else bank
        standing.place_words = (place(), places())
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
        tested = [aim for aim in CRITERIA if aim != "effectiveness" or stock_is_known(now)]
        standing.state = "ok"
        standing.results = Results(
            now["month"],
            what_it_says(db, now),
            what_changed(db, now),
            guessed_positions(db, now["month"]),
            {aim: in_miles(*span) for aim, span in spans.items() if span},
            now["inequity_share"],
            db.rows(sql_file("portfolio/counties"), month=now["month"]),
            {aim: range_text(now, aim) for aim in tested if weights_are_a_finding(now)},
            weights_region_in_words(now),
            _latest_turn(db),
            is_one_county(now),
        )
    stuck = [row for row in db.select("month_status") if row["status"] in ("waiting", "blocked")]
    told = [row for row in stuck if row["status"] == "blocked"] or ([] if standing.results else stuck)
    standing.problems += [f"{month_name(r['month'])} is {r['status']}. {r['reason']}" for r in told[:1]]
    unread = db.values("SELECT DISTINCT problem FROM source_files WHERE problem IS NOT NULL ORDER BY ALL")
    standing.problems += [problem for problem in unread if not any(problem in p for p in standing.problems)]
    if unread or any(row["status"] == "blocked" for row in stuck):
        standing.state = "blocked"


def _latest_turn(db: Database) -> str:
    for row in db.rows(
        "FROM region_shifts WHERE turn IS NOT NULL AND drift IS NOT NULL ORDER BY month DESC LIMIT 1"
    ):
        way = "nearer" if row["turn"] == "near" else "farther"
        return f"toward {way} {places()} in {month_name(row['month'])}" + ", and fairer" * row["fairer"]
    return ""
