"""What deserves a warning in a month's balance."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from dagster_project.months import add_months
from dagster_project.steps.stock.records import Records
from dagster_project.text.wording import listed, pounds
from dagster_project.warehouse.database import Row
from dagster_project.warehouse.stock import total

WARNINGS = {
    "no_opening_count": "There is no stock count for {names} at the start, so their stock starts at 0. "
    "Put a count in inbox/inventory.",
    "after_skipped_month": "The month before was skipped, so {names} open with the last stock known. "
    "Put a count for this month's 1st in inbox/inventory.",
    "after_shipments_alone": "The month before had shipments alone, so {names} open with the last stock "
    "known. Put a count for this month's 1st in inbox/inventory.",
    "mid_month_count": "A mid-month count at {names} was rolled forward with monthly totals, which do not "
    "say what moved after it. Use a count from the month's last day or its 1st.",
    "old_count": "The opening stock of {names} is an old count, without the records that would bring it up "
    "to date. Put a count for this month's 1st in inbox/inventory.",
    "stock_adjusted": "The stock count at {names} is {pounds} away from the records. "
    "Look for waste or donations that were not recorded.",
    "unrecorded_food": "{pounds} more left {names} than is recorded as having been there. "
    "Look for missing donations or transfers, or add a stock count.",
    "climbing_stock": "Stock at {names} has risen for six months with no count. Unrecorded waste looks like "
    "a change of priorities: put a count in inbox/inventory.",
    "stock_of_closed_facility": "The records leave {pounds} at {names}, which network/facilities.csv does "
    "not have open this month, so that food is left out of the supply. Record where it went, as a transfer "
    "or as waste, or change the facility's dates.",
    "facility_not_open": "Food moved at {names}, which network/facilities.csv does not have open this month. "
    "It all counts, as at a branch. Correct the lines, or the facility's from_month and to_month.",
    "direct_food_booked_twice": "{pounds} of the donations at {names} match the direct food, day by day and "
    "weight by weight. That food passed no facility, so it is left out of the stock, in later months too.",
    "returned_direct_food": "Direct food to {names} comes to {pounds} less than 0, and counts as none. "
    "If it corrects an earlier month, date the correction in that month.",
    "returned_food": "Shipments to {names} come to less than 0, so {pounds} counts as food that came back. "
    "If it corrects an earlier month, date the correction in that month.",
    "county_not_joined": "{pounds} went to {names} before their from_month, and counts as sent outside the "
    "service area. Change from_month in network/counties.csv if that is wrong.",
    "county_without_shipments": "Nothing went to {names}, unlike the month before. "
    "Check that no shipments export is missing.",
}

_Found = Iterator[tuple[str, str, float]]
"""A warning's code, a name that it is about, and that name's pounds."""
_LEAST_LBS = 0.5
_NOTABLE_ADJUSTMENT = 0.05
"""Of the month's supply."""
_CLIMBING_MONTHS = 6
_FRESH = timedelta(days=7)


def warnings_of(records: Records, month: date) -> dict[str, str]:
    """A balanced month's warnings, by code. A month whose stock is not known has none about its stock."""
    rows = records.balances[month]
    found = [*_of_flows(records, month), *_of_closed_facilities(records, month)]
    if not (rows[0]["shipments_only"] or rows[0]["unbalanced"]):
        found += [*_of_openings(records, month), *_climbing(records, month)]
    names: dict[str, set[str]] = defaultdict(set)
    lbs: dict[str, float] = defaultdict(float)
    for code, name, amount in found:
        names[code].add(name)
        lbs[code] += amount
    return {
        code: WARNINGS[code].format(names=listed(sorted(names[code])), pounds=pounds(lbs[code]))
        for code in sorted(names)
    }


def _of_openings(records: Records, month: date) -> _Found:
    """Opening stocks that are in doubt, and records that the stock does not bear out."""
    rows, last_month = records.balances[month], add_months(month, -1)
    previous, since = records.previous(month), records.carried_from(month)
    shipping_days = records.lines[last_month]["shipping_days"]
    counted_on = {count["facility"]: count["date"] for count in records.counts if count["date"] <= month}
    for row in rows:
        name, day = row["facility"], counted_on.get(row["facility"], date.min)
        if not row["counted"] and since is None:
            yield "no_opening_count", name, 0
        elif not row["counted"] and since != last_month:
            yield "after_skipped_month" if since == previous else "after_shipments_alone", name, 0
        if last_month < day < month - timedelta(days=1) and shipping_days == 1:
            yield "mid_month_count", name, 0
        if row["counted"] and day < month - _FRESH and (not shipping_days or since != previous):
            yield "old_count", name, 0
        if abs(row["adjustment_lbs"]) > _NOTABLE_ADJUSTMENT * total(rows, "supply_lbs"):
            yield "stock_adjusted", name, abs(row["adjustment_lbs"])
        if row["unrecorded_lbs"] >= _LEAST_LBS:
            yield "unrecorded_food", name, row["unrecorded_lbs"]


def _climbing(records: Records, month: date) -> _Found:
    """Stock that has risen in each of six months with no count, at one facility or at all together."""
    months = [records.balances.get(add_months(month, -back), []) for back in range(_CLIMBING_MONTHS)]
    names = [row["facility"] for row in months[0]]
    series = {name: [[row for row in rows if row["facility"] == name] for rows in months] for name in names}
    for name, held in (series | ({"the facilities together": months} if len(names) > 1 else {})).items():
        kept = [[row for row in rows if not row["shipments_only"]] for rows in held]
        rises = [total(rows, "closing_lbs") - total(rows, "opening_lbs") for rows in kept]
        is_counted = any(all(row["counted"] for row in rows) for rows in kept[:-1])
        if (
            min(rises) > 0
            and not is_counted
            and sum(rises) > 0.01 * max(total(r, "closing_lbs") for r in kept)
        ):
            yield "climbing_stock", name, 0


def _of_closed_facilities(records: Records, month: date) -> _Found:
    """Stock at a facility that is out of the month's balance, and food that moved at one that is not open."""
    present = {row["facility"] for row in records.balances[month]}
    previous = records.previous(month)
    before: list[Row] = records.balances[previous] if previous else []
    left = {row["facility"]: row["closing_lbs"] for row in before if not row["shipments_only"]}
    since = previous or add_months(month, -1)
    left |= {count["facility"]: count["pounds"] for count in records.counts if since < count["date"] <= month}
    for name, lbs in left.items():
        if name not in present and lbs >= _LEAST_LBS:
            yield "stock_of_closed_facility", name, lbs
    for name in present - {row["facility"] for row in records.open[month]}:
        yield "facility_not_open", name, 0


def _of_flows(records: Records, month: date) -> _Found:
    """Food that came back, went to a county too early, stopped going to one, or is booked twice."""
    for row in records.flows[month]:
        flow, name, lbs = row["flow"], row["destination"], row["pounds"]
        if flow == "returned":
            yield "returned_food", name, lbs
        elif name in records.counties and flow in ("outside", "direct_unused") and lbs:
            yield "county_not_joined" if lbs > 0 else "returned_direct_food", name, abs(lbs)
    previous = records.previous(month)
    for row in records.flows[previous] if previous else []:
        if row["flow"] == "shipped" and row["destination"] not in records.lines[month]["destinations"]:
            yield "county_without_shipments", row["destination"], 0
    earlier = (rows for other, rows in records.balances.items() if other < month)
    if not any(row["direct_donated_lbs"] for rows in earlier for row in rows):
        for row in records.balances[month]:
            if row["direct_donated_lbs"]:
                yield "direct_food_booked_twice", row["facility"], row["direct_donated_lbs"]
