"""Fills the templates. A page carries its styles and scripts, and may load nothing else."""

import base64
import hashlib
import re
from datetime import date
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from dagster_project.place_word import place, places, worded
from dagster_project.report import figures
from dagster_project.report.common import Common
from dagster_project.report.contents import month_contents
from dagster_project.report.notes import note_text, notes_on
from dagster_project.report.outlook import Outlook
from dagster_project.report.trend_lines import trend_line
from dagster_project.text import findings, shortfalls, wording
from dagster_project.warehouse.checksums import code_checksum
from dagster_project.warehouse.database import Database, Row

HERE = Path(__file__).parent
SIGNATURE = '<meta name="generator" content="fairshare">'
"""Tells our pages from other files in the folder."""
LIBRARIES = {"d3.min.js": "d3.LICENSE", "plot.umd.min.js": "plot.LICENSE"}
SCRIPTS = ("charts.js", "triangle.js", "maps.js")


def page_name(month: date) -> str:
    """The name of a month's page in the reports folder."""
    return f"{month:%Y-%m}.html"


def design_fingerprint() -> str:
    """A hash of the code that draws the pages."""
    code = ["report", "text", "network", "place_word.py"]
    return code_checksum(*(f"dagster_project/{part}" for part in code), "sql")


DESIGN = design_fingerprint()
"""Taken at import: a process that outlives an upgrade must not pass its pages off as the new release's."""


class Pages:
    """Draws the pages of one history. `goal` and `network` are as for Common."""

    def __init__(self, db: Database, goal: float | None = None, network: Path | None = None) -> None:
        self.db, self.common = db, Common(db, goal, network)
        self.name = self.common.settings["name"]
        self.states = db.select("month_status")
        self.contents = lru_cache(maxsize=1)(self._contents)  # the latest month serves the index too

    @cached_property
    def history(self) -> list[Row]:
        return self.db.rows("FROM monthly_history ORDER BY month")

    def month(self, month: date) -> bytes:
        return self._render("month.html", **self.contents(month))

    def index(self, outlook: Outlook | None = None) -> bytes:
        """The latest complete month, the plan for the next, and the state of all the others."""
        about_all = {
            "outlook": outlook,
            "states": self.states,
            "drifts": self.common.alerts,
            "unread": self.db.values(
                "SELECT DISTINCT problem FROM source_files WHERE problem IS NOT NULL ORDER BY ALL"
            ),
        }
        if not self.history:
            return self._render("empty.html", **about_all)
        return self._render("index.html", **self.contents(self.history[-1]["month"]), **about_all)

    def withdrawn(self, month: date) -> bytes:
        """What stands in for the page of a month that is no longer complete, since alerts link to it."""
        state = next((row for row in self.states if row["month"] == month), None)
        return self._render("withdrawn.html", month=month, state=state)

    def _contents(self, month: date) -> Row:
        return month_contents(self.db, [row for row in self.history if row["month"] <= month], self.common)

    def _render(self, template: str, **contents: Any) -> bytes:
        page = (
            _templates()
            .get_template(template)
            .render(bank=self.name, settings=self.common.settings, **contents)
        )
        return page.encode()


class _Templates(Environment):
    def getattr(self, obj: Any, attribute: str) -> Any:
        """What `row.name` means. Jinja would first fail to find an attribute, for each cell of each table."""
        if type(obj) is dict and attribute in obj:
            return obj[attribute]
        return super().getattr(obj, attribute)


@cache
def _templates() -> Environment:
    templates = _Templates(
        loader=FileSystemLoader(HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    helpers = [wording.month_name, wording.pounds, wording.dollars, wording.percent, wording.counted]
    helpers += [wording.listed, wording.ranges_text, wording.weights_text, wording.triple, page_name]
    helpers += [wording.rough_dollars, note_text, notes_on, findings.weights_region_in_words]
    helpers += [figures.meals, figures.span, figures.signed_pounds, trend_line, shortfalls.period]
    helpers += [findings.region_in_words, findings.why_weights_say_little]
    templates.tests |= {"short": shortfalls.is_short, "stock_known": findings.stock_is_known}
    templates.filters |= {helper.__name__: helper for helper in helpers}
    templates.filters["with_code"] = _with_code
    script = _script()
    templates.globals |= {
        "signature": Markup(SIGNATURE),
        "style": Markup(_text("static/report.css")),
        "script": Markup(script),
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "place": place,
        "places": places,
        "worded": worded,  # not a filter, since Jinja would work that out once, for the first bank
        "REGIONS": wording.REGIONS,
        "POOR_FIT": wording.POOR_FIT,
        "LBS_PER_MEAL": wording.LBS_PER_MEAL,
    }
    return templates


def _with_code(text: str) -> Markup:
    """The product's own sentence, with each `command` in it set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _script() -> str:
    parts = [
        f"/*\n{_text(f'vendor/{licence}')}*/\n{_text(f'vendor/{library}')};"
        for library, licence in LIBRARIES.items()
    ]
    return "\n".join([*parts, *(_text(f"static/{name}") for name in SCRIPTS)])


def _text(name: str) -> str:
    return (HERE / name).read_text(encoding="utf-8")
