"""The portfolio's page: one file, with no script, that loads nothing else."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from dagster_project.place_word import use_place_word, worded
from dagster_project.portfolio.shared_counties import shared_counties
from dagster_project.portfolio.standing import Standing
from dagster_project.text import wording


def page_of(title: str, standings: Sequence[Standing]) -> str:
    """The page's HTML. It uses the banks' word for a place if they all have the same, and else "place"."""
    words = {standing.place_words for standing in standings if standing.results}
    use_place_word(*(words.pop() if len(words) == 1 else ("place", "places")))
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    helpers = (wording.month_name, wording.rough_pounds, worded, wording.percent, wording.counted)
    templates.filters |= {helper.__name__: helper for helper in helpers}
    results = [standing.results for standing in standings if standing.results]
    uses = Counter(standing.name for standing in standings)
    page = templates.get_template("page.html").render(
        title=title,
        banks=standings,
        compared=[standing for standing in standings if standing.results],
        names={s.bank: s.name if uses[s.name] == 1 and s.name != "Food bank" else s.bank for s in standings},
        links={s.bank: f"../{quote(s.bank, safe='')}/reports/index.html" for s in standings if s.has_report},
        latest=max((own.month for own in results), default=None),
        most_uneven=max((own.year_inequity_share for own in results), default=0) or 1,
        most_mpin=max((own.mpin for own in results), default=0) or 1,
        shared=shared_counties(standings),
        lbs_per_meal=wording.LBS_PER_MEAL,
    )
    use_place_word()
    return page
