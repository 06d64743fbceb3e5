"""What a drift consists of in pounds: all shipments, some counties, or a turn toward near or far ones.

Each is measured in pounds a month, and the largest leads. `drift` is a row of monthly_history that has one.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from dagster_project.place_word import places, worded
from dagster_project.text.before_and_after import USUAL_MONTHS, BeforeAndAfter, Group, county_pounds
from dagster_project.text.county_drops import causes_of
from dagster_project.text.wording import listed, month_name, percent, pounds, rough_pounds
from dagster_project.warehouse.database import Database, Row
from dagster_project.warehouse.model_inputs import network_in
from dagster_project.warehouse.notes import exceptional_months
from solvers.geography import nearest_lane_miles

FELL, ROSE = 0.75, 1.6
"""A county's pounds over its usual ones, against the rest, from which it is said to have moved."""
SURGE_SHARE = 0.02
"""The share of all food that must have gone to some counties, or from them, for a title to name them."""
MOST_NAMED = 12
SETTLING_MONTHS = 3
"""A move has passed once less than half of it is left in the last so many months."""


class Move(NamedTuple):
    """One thing that happened. `lbs` is what its counties gained a month, and is below 0 for a loss."""

    kind: Literal["total", "counties", "turn"]
    counties: list[str]
    lbs: float
    clause: str
    """For a headline."""
    figures: str
    """A sentence, for an alert's first paragraph."""
    sequel: str = ""
    """A shorter one, to follow the clause."""


@dataclass(frozen=True)
class CountyMoves:
    """Rows are like those of county_changes, for the months measured. The largest move is first."""

    fell: list[Row]
    rose: list[Row]
    retreat: str
    """For a turn, a sentence with the far counties' pounds."""
    headline: str
    """A clause for the largest move and for any turn, or "" if nothing moved much."""
    moves: list[Move] = field(default_factory=list)
    usual_months: list[date] = field(default_factory=list)
    others_fell: float = 0.0
    """The share by which the counties outside `fell` got less too, if that is more than an ordinary swing."""


def county_moves(db: Database, drift: Row) -> CountyMoves:
    """Measure a drift against the usual months before it, and word what moved."""
    usual_months, last_before, months = _months(db, drift)
    pair = BeforeAndAfter.read(db, usual_months, months)
    ratios, grown = pair.against_the_rest, pair.after / np.where(pair.usual > 0, pair.usual, np.nan)
    fell, rose = (ratios <= FELL) & (grown <= FELL**0.5), (ratios >= ROSE) & (grown >= ROSE**0.5)
    far = _far(db, drift, pair) if drift.get("turn") else ~pair.everyone
    since = f" since {month_name(months[0])}" * (len(months) > 1)
    cut = fell & (ratios <= FELL**2) & (grown <= FELL)
    turn = _turn(pair, far, drift["turn"], since) if far.any() else None
    found = [turn, _total(db, pair, fell, rose, None if drift.get("collapsed") else last_before)]
    found += [_some_counties(pair, group & ~far, since) for group in (rose, cut)]
    moves = sorted(filter(None, found), key=lambda move: -abs(move.lbs))
    headline = moves[0].clause if moves else ""
    if turn and moves[0] is not turn:
        headline += f", as food turned toward {_toward(drift['turn'])}"
    if turn:
        near = drift["turn"] == "near"
        with_it = far & ((ratios < 1) if near else (ratios > 1))
        fell, rose = (with_it, rose) if near else (fell, with_it)
    fallen, risen = (_rows(pair, group, months[0])[:MOST_NAMED] for group in (fell, rose))
    others_fell = share if (share := -pair.growth(~fell)) >= 1 - FELL else 0.0
    retreat = turn.figures if turn else ""
    return CountyMoves(fallen, risen, retreat, headline, moves, usual_months, others_fell)


def _months(db: Database, drift: Row) -> tuple[list[date], date, list[date]]:
    """The usual months, the month that stands for before, and the months that show the drift."""
    rows = db.rows("SELECT month, episode FROM elicited_weights ORDER BY month")
    odd, since = exceptional_months(db), drift.get("turn_since")
    earlier = [r for r in rows if (r["month"] < since if since else r["month"] <= drift["compared_with"])]
    earlier = [row for row in earlier if row["month"] not in odd] or earlier or rows[:1]
    if not since:
        return [row["month"] for row in earlier[-USUAL_MONTHS:]], earlier[-1]["month"], [drift["month"]]
    usual = [row["month"] for row in earlier if row["episode"] == earlier[-1]["episode"]][:USUAL_MONTHS]
    months = [row["month"] for row in rows if since <= row["month"] < drift["month"]]
    return usual, earlier[-1]["month"], [*(month for month in months if month not in odd), drift["month"]]


def _far(db: Database, drift: Row, pair: BeforeAndAfter) -> Group:
    """The farthest third of the counties, or more of them if the turn does not show in that third."""
    network = network_in(db, drift["month"])
    miles = dict(zip(network.counties, nearest_lane_miles(network), strict=True))
    rank = np.argsort(np.argsort([-miles[county] for county in pair.counties], kind="stable"))
    groups = [rank < max(round(len(rank) * part), 1) for part in (1 / 3, 1 / 2, 2 / 3)]
    shifts = [pair.shift_lbs(group) * (1 if drift["turn"] == "far" else -1) for group in groups]
    return next((g for g, lbs in zip(groups, shifts, strict=True) if lbs >= max(shifts) / 2), groups[0])


def _toward(turn: str) -> str:
    return f"{'nearer' if turn == 'near' else 'farther'} {places()}"


def _turn(pair: BeforeAndAfter, far: Group, turn: str, since: str) -> Move:
    lbs, names = pair.shift_lbs(far), _names(pair, far)
    who = f"the {len(names)} farthest" if len(names) > 1 else f"the farthest, {names[0]},"
    usual_part, part = pair.parts(far)
    clause = (
        f"food turned toward {_toward(turn)}, and {who} got {rough_pounds(abs(lbs))} a month "
        f"{'more' if lbs > 0 else 'less'} than {'their' if len(names) > 1 else 'its'} usual part"
    )
    figures = (
        f"{listed(names, 4)} got {rough_pounds(pair.after[far].sum())} a month{since}, or {percent(part)} of "
        f"the food, against a usual {rough_pounds(pair.usual_lbs(far))}, or {percent(usual_part)}."
    )
    return Move("turn", names, lbs, clause, figures)


def _total(
    db: Database, pair: BeforeAndAfter, fell: Group, rose: Group, last_before: date | None
) -> Move | None:
    """A move of all shipments that is more than some counties' doing, and new since any `last_before`."""
    growth, now = pair.growth(pair.everyone), float(pair.after.sum())
    rest = ~(rose if growth > 0 else fell)
    if min(abs(growth), np.sign(growth) * pair.growth(rest)) < 1 - FELL:
        return None
    if last_before:
        last = sum(county_pounds(db)[last_before]["received_lbs"])
        if np.sign(growth) * (now - last) < (1 - FELL) * last:
            return None
    clause = f"shipments as a whole were {percent(abs(growth))} {'above' if growth > 0 else 'below'} usual"
    usual = rough_pounds(pair.usual_lbs(pair.everyone))
    figures = f"In all, {rough_pounds(now)} went out a month, against a usual {usual}."
    return Move("total", pair.counties, pair.gain_lbs(rest), clause, figures)


def _some_counties(pair: BeforeAndAfter, group: Group, since: str) -> Move | None:
    """Some counties' gain or loss. Where all the others moved the same way, only what goes beyond that."""
    lbs, names = float((pair.after - pair.usual)[group].sum()), _names(pair, group)
    way, who, others = "more" if lbs > 0 else "less", listed(names, 4), pair.growth(~group)
    if np.sign(lbs) * others >= 1 - FELL:
        lbs = pair.gain_lbs(group) - others * pair.usual_lbs(group)
        clause = f"a far {'larger' if way == 'more' else 'smaller'} part of the food went to {who}"
        own, rest = percent(abs(pair.growth(group))), percent(abs(others))
        figures, sequel = f"{who} got {own} {way} than usual{since}, and the rest {rest} {way}.", ""
    else:
        amount = f"{rough_pounds(abs(lbs))}{' a month' * bool(since)} {way} than usual"
        clause = f"far {way} food than usual went to {who}"
        figures = f"{who} got {amount}{' between them' * (len(names) > 1)}{since}."
        sequel = f"That is {amount}{since}."
    is_large = abs(lbs) > SURGE_SHARE * pair.after.sum()
    return Move("counties", names, lbs, clause, figures, sequel) if is_large else None


def _by_size(pair: BeforeAndAfter, group: Group) -> list[int]:
    return sorted(np.flatnonzero(group).tolist(), key=lambda at: -abs(pair.after[at] - pair.usual[at]))


def _names(pair: BeforeAndAfter, group: Group) -> list[str]:
    return [pair.counties[at] for at in _by_size(pair, group)]


def _rows(pair: BeforeAndAfter, group: Group, since: date) -> list[Row]:
    return [
        {
            "county": pair.counties[at],
            "usual_lbs": float(pair.usual[at]),
            "received_lbs": float(pair.after[at]),
            "since": since,
            "share": float(pair.after[at] / pair.fair_lbs[at]) if pair.fair_lbs[at] > 0 else None,
            "retreat": False,
        }
        for at in _by_size(pair, group)
    ]


def move_details(
    db: Database, moves: CountyMoves, told: Collection[str] = (), through: date | None = None
) -> dict[str, list[str]]:
    """The counties that moved, as lines under headings, without those that are `told` of elsewhere.

    `through` is the last month measured, where there are several.
    """

    def line(row: Row) -> str:
        share = "" if row["share"] is None else f" ({percent(row['share'])} of its fair share)"
        is_mean = through not in (None, row["since"])
        got = f"{rough_pounds(row['received_lbs'])} a month" if is_mean else pounds(row["received_lbs"])
        return f"{row['county']}: {got}{share}, against a usual {rough_pounds(row['usual_lbs'])}."

    fell = [row for row in moves.fell if row["county"] not in told]
    gain_leads = bool(moves.moves and moves.moves[0].lbs > 0)
    # In a turn, a surge or a general fall, a county's loss is not one agency's doing.
    shrunk = [] if gain_leads or moves.retreat or moves.others_fell else fell
    causes = causes_of(db, shrunk, through=through or shrunk[0]["since"]) if shrunk else {}
    rest = f"All the others got {percent(moves.others_fell)} less than usual." * bool(moves.others_fell)
    sections = [
        (
            worded("Counties that got a smaller part of the food"),
            [f"{line(row)} {causes.get(row['county'], '')}".strip() for row in fell] + [rest] * bool(fell),
        ),
        (worded("Counties that got a larger part of the food"), [line(row) for row in moves.rose]),
    ]
    return dict(reversed(sections) if gain_leads else sections)


def still_stands(db: Database, moves: CountyMoves, later: Sequence[date]) -> bool:
    """Whether half of a drift's turn, or else of its largest move, is left in the last `later` months."""
    move = next((move for move in moves.moves if move.kind == "turn"), moves.moves[0])
    pair = BeforeAndAfter.read(db, moves.usual_months, later[-SETTLING_MONTHS:])
    group = pair.group(move.counties)
    left = [pair.shift_lbs(group)] if move.kind == "turn" else [pair.gain_lbs(group)]
    if move.kind == "counties":  # growth of the whole bank does not keep a surge alive
        usual_rest = pair.usual_lbs(~group)
        scale = pair.after[~group].sum() / usual_rest if usual_rest > 0 else 1
        left.append(pair.after[group].sum() - scale * pair.usual_lbs(group))
    return all(lbs / move.lbs >= 0.5 for lbs in left) if move.lbs else False
