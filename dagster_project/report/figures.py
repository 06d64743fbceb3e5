"""A month's headline figures, and the formats that only the report needs."""

from collections.abc import Sequence

from dagster_project.place_word import place, places
from dagster_project.report.fiscal_year import YearSoFar
from dagster_project.text.findings import received_lbs
from dagster_project.text.shortfalls import SHORT_SHARE, is_short, period
from dagster_project.text.wording import dollars, percent, pounds
from dagster_project.warehouse.database import Row


def meals(mpin: float) -> str:
    """Meals per person in need, to a tenth, or to a hundredth where there is less than one."""
    return f"{mpin:z,.1f}" if mpin >= 1 or mpin == 0 else f"{mpin:z.2f}"


def span(low: str, high: str) -> str:
    """Such as "5% to 9%", or "5%" if both ends print alike."""
    return low if low == high else f"{low} to {high}"


def signed_pounds(change: float) -> str:
    """Such as "+1,200 lb"."""
    size = pounds(abs(change))
    return size if size == pounds(0) else ("+" if change > 0 else "\N{MINUS SIGN}") + size


def outcome(shipped_share: float, left_lbs: float, inequity_lbs: float, cost_usd: float) -> list[str]:
    """A plan, or what was done, as the triangle shows it. A pound beyond one fair share is missing from
    another, so inequity_lbs counts it twice."""
    return [percent(shipped_share), pounds(left_lbs), pounds(inequity_lbs / 2), dollars(cost_usd)]


def headlines(history: list[Row], counties: Sequence[Row] = (), year: YearSoFar | None = None) -> list[Row]:
    """The first page's few figures for the last month of `history`, each a label, a value and a unit."""
    figures = [_delivered(history)]
    if len(counties) > 1:
        short = sum(is_short(row["year_share"]) for row in counties)
        unit = (
            f"under {percent(SHORT_SHARE)} of a fair share {period(max(row['months'] for row in counties))}"
        )
        figures.append((f"{places().capitalize()} short", f"{short:,} of {len(counties):,}", unit))
    if year:
        figures.append(_meals_so_far(year))
    return [dict(zip(("label", "value", "unit"), figure, strict=True)) for figure in figures]


def _delivered(history: list[Row]) -> tuple[str, str, str]:
    now, unit = received_lbs(history[-1]), ""
    if len(history) > 1 and (before := received_lbs(history[-2])) > 0:
        size, way = percent(abs(now / before - 1)), "more" if now > before else "less"
        unit = ("as" if size == percent(0) else f"{size} {way} than") + f" in {history[-2]['month']:%B}"
    return "Food delivered", pounds(now), unit


def _meals_so_far(year: YearSoFar) -> tuple[str, str, str]:
    before = year.whole.mpin_before
    unit = span(f"{year.months[0]:%b}", f"{year.months[-1]:%b}")
    unit += "" if before is None else f"; {meals(before)} a year before"
    if year.goal:
        verb = "missed" if len(year.months) == 12 else "on course to miss"
        unit += f"; {len(year.missing) or 'no'} {place(len(year.missing) or 1)} {verb} {year.goal:g}"
    return "Meals per person in need", meals(year.whole.mpin), unit
