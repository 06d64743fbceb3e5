"""Ways to read a page, and to reach into the history behind it."""

import html
import math
import re

import duckdb

from dagster_project.report import write_reports


def written(bank):
    return sorted(path.stem for path in write_reports(bank.folder))


def rerun(bank):
    """Run the job's steps and write the report."""
    bank.steps()
    return written(bank)


def text_of(bank, name="index", until="</footer>"):
    """A page's words, folded or not, as a reader without JavaScript gets them."""
    page = (bank.folder.reports / f"{name}.html").read_text(encoding="utf-8")
    body = page[page.index("<body>") : page.index(until)]
    return " ".join(html.unescape(re.sub(r"<title>.*?</title>|<[^>]*>", " ", body)).split())


def first_page(bank, name="index"):
    """The words above the folds."""
    return text_of(bank, name, until='<div id="more">')


def sheets(page, size="Letter"):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=size)))


def alter_history(bank, statements):
    with duckdb.connect(bank.folder.snapshot) as db:
        db.execute(statements)


def place_of(page, equity, effectiveness):
    """Where a weight lies in the window, going by the corners of the triangle as drawn."""
    page.locator("#triangle").scroll_into_view_if_needed()
    box = page.locator("#triangle .frame path").evaluate("path => path.getBoundingClientRect().toJSON()")
    assert math.isclose(box["height"] / box["width"], math.sqrt(3) / 2, rel_tol=0.01)
    return box["left"] + box["width"] * (1 - effectiveness - equity / 2), box["bottom"] - box[
        "height"
    ] * equity


def readout(page):
    return [page.inner_text("#pointed"), *page.locator(".planned").all_inner_texts()]


def stored_readout(bank, equity, effectiveness):
    """What the tables say of a weight in the latest month."""
    ((shipped, supply, inequity, cost),) = bank.rows(f"""
        SELECT p.shipped_share, supply_lbs, f_equity * equity_lbs, f_efficiency * efficiency_usd
        FROM policy_map p JOIN nadirs USING (month) JOIN current_state USING (month)
        WHERE abs(p.w_equity - {equity}) + abs(p.w_effectiveness - {effectiveness}) < 1e-9""")
    weights = [
        f"{round(100 * w, 1) + 0:g}%" for w in (equity, effectiveness, abs(1 - equity - effectiveness))
    ]
    return [
        "Equity {}, effectiveness {}, efficiency {}".format(*weights),
        f"{shipped:.0%}",
        f"{(1 - shipped) * supply:,.0f} lb",
        f"{inequity / 2:,.0f} lb",
        f"${cost:,.0f}",
    ]


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")
