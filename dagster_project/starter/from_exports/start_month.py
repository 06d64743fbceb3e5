"""Choose the first month to analyse, and the exports that each month waits for."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from dagster_project.starter.from_exports.guesses import Guess, Setting
from dagster_project.starter.from_exports.survey import Survey
from dagster_project.text.wording import month_name

_STRAY_SHARE, _PART_SHARE = 0.1, 0.5
"""Below these shares of the usual pounds, a month is a few stray lines, and a first month is a part."""
_SHORTEST_RUN = 3
_LATEST_FIRST_DAY, _WHOLE_SPAN_DAYS = 7, 21


def months_of(totals: pd.DataFrame) -> list[pd.Period]:
    """The months that hold more than stray lines."""
    pounds = totals.groupby("month")["pounds"].sum()
    pounds = pounds[pounds > 0].sort_values()
    if pounds.empty:
        return []
    usual = pounds[pounds.cumsum() >= pounds.sum() / 2].iloc[
        0
    ]  # the median pound's month: strays do not count
    return sorted(pounds.index[pounds >= _STRAY_SHARE * usual])


def start_month(survey: Survey) -> tuple[date, str]:
    """The first month to analyse, and why it is not an earlier one."""
    shipments = survey.totals("shipments")
    months, why = months_of(shipments), "It is the first month of your shipments."
    if months[0] > shipments["month"].min():
        why = "Each month before it holds under a tenth of the usual pounds."
    runs = [list(run) for _, run in pd.Series(months).groupby([m.ordinal - i for i, m in enumerate(months)])]
    run = [run for run in runs if len(run) >= min(_SHORTEST_RUN, max(map(len, runs)))][-1]
    if run[0] != months[0]:
        why = (
            f"{_named(run[0] - 1)} has next to no shipments, and would hold up all later months. To start "
            "before it, also add its export or `fairshare skip` it."
        )
    if len(run) > 1 and _is_part(run[0], shipments[shipments["month"].isin(run)]):
        run, why = run[1:], f"The shipments seem to cover only part of {_named(run[0])}."
    elif len(run) > 1 and _is_light_total(run[0], shipments[shipments["month"].isin(run)]):
        run, why = run[1:], f"{_named(run[0])} has under half of the usual pounds, and may be only a part."
    donations = survey.totals("donations")
    donated = [month for month in months_of(donations) if month in run]
    if len(donated) > 1 and _is_part(donated[0], donations):
        donated = donated[1:]
    if donated and donated[0] != run[0]:
        return donated[0].start_time.date(), "It is the first whole month of both donations and shipments."
    return run[0].start_time.date(), why


def _is_light_total(month: pd.Period, totals: pd.DataFrame) -> bool:
    """Whether a month has few pounds, and too few days with lines to show that it is whole."""
    days, pounds = totals.loc[totals["month"] == month, "date"], totals.groupby("month")["pounds"].sum()
    spans_it = (days.max() - days.min()).days >= _WHOLE_SPAN_DAYS
    return not spans_it and bool(pounds[month] < _PART_SHARE * pounds.drop(month).median())


def _is_part(month: pd.Period, totals: pd.DataFrame) -> bool:
    """Whether a month's lines start later than those of the others do."""
    months = totals.groupby("month").agg(first=("date", "min"), days=("date", "nunique"))
    own, others = months.loc[month], months.drop(month)
    daily = others["days"].median() >= 15
    latest = (
        others["first"].dt.day.max() + 2
        if daily
        else max(others["first"].dt.day.max(), _LATEST_FIRST_DAY) + 6
    )
    return bool(own["first"].day > max(latest, 4) and own["days"] < others["days"].median())


def _named(month: pd.Period) -> str:
    return month_name(month.start_time.date())


def requirements(survey: Survey, start: date, hub: bool) -> Iterator[Guess]:
    """The setting `require`, where its default would leave months waiting for ever."""
    months = {month for month in months_of(survey.totals("shipments")) if month.start_time.date() >= start}
    if not months & set(survey.totals("donations")["month"].dropna()):
        none = "There are no donations" + (
            " in the months of the shipments" if survey.of("donations") else ""
        )
        yield Guess(
            f"{none}, so fairshare works from shipments alone and says nothing about leftover food. Remove "
            "this line once inbox/donations has them for every month.",
            [Setting("exports", "require", ["shipments"])],
        )
    elif hub and not months <= set(survey.totals("transfers")["month"]):
        yield Guess(
            "Some months have no transfers, so no month waits for them.",
            [Setting("exports", "require", ["donations", "shipments"])],
        )
