"""What changed, in a manager's words: the same in alerts, reports and the terminal.

`now` and `before` are rows of monthly_history throughout.
"""

from collections.abc import Sequence

from dagster_project.months import add_months
from dagster_project.place_word import worded
from dagster_project.text.county_drops import (
    drop_title,
    is_left_behind,
    new_falls,
    still_down,
    still_down_text,
)
from dagster_project.text.county_moves import SETTLING_MONTHS, CountyMoves, county_moves, still_stands
from dagster_project.text.findings import (
    in_miles,
    is_one_county,
    miles_range,
    miles_text,
    region_in_words,
    stock_is_known,
    weights_are_a_finding,
    weights_region_in_words,
)
from dagster_project.text.wording import CRITERIA, listed, month_name, percent, rough, rough_pounds
from dagster_project.warehouse.database import Database, Row
from dagster_project.warehouse.notes import exceptional_months
from solvers.drift.ranges import moved_weights

SHARES = {
    "shipped_share": "the share of food that reached counties",
    "inequity_share": "the share of food that went beyond fair shares",
}
NOTABLE_MOVE = 0.05

_AIMS = {"equity": "fair shares", "effectiveness": "getting food out", "efficiency": "cost"}
_RECALLED_MONTHS = 12
"""An older drift is how the bank works now, and no longer a change."""
_MOST_WORDS = 55
"""What changed has to fit on the report's first page."""


def what_changed(db: Database, now: Row, history: Sequence[Row] | None = None) -> str:
    """The first of `changes` that fit a short paragraph."""
    told, *others = changes(db, now, history)
    for sentence in others:
        if len(f"{told} {sentence}".split()) <= _MOST_WORDS:
            told += f" {sentence}"
    return told


def changes(db: Database, now: Row, history: Sequence[Row] | None = None) -> list[str]:
    """Sentences on what is new in the month, and then on what still stands. There is at least one.

    `history` is monthly_history up to `now`, from a caller that has it.
    """
    month = now["month"]
    history = history or [row for row in db.select("monthly_history") if row["month"] <= month]
    if len(history) == 1:
        return ["This is the first month, so there is nothing to compare it with yet."]
    drift, headline = _drift_in_force(db, history)
    new, older = (
        [row for row in falls if not (row["retreat"] and drift and drift.get("turn"))]
        for falls in (new_falls(db, month), still_down(db, month))
    )
    older = [row for row in older if row["county"] not in {fall["county"] for fall in new}]
    worse_off = any(map(is_left_behind, new))
    sentences = [f"{drop_title(new)}."] if worse_off else []
    if (worse_off and new[0]["others_fell"]) or (
        drift and drift.get("collapsed")
    ):  # a general fall is told once
        older = [row | {"others_fell": 0.0} for row in older]
    sentences += still_down_text(older)
    if drift and drift["month"] == month:
        sentences.insert(0, f"Something changed this month: {headline}.")
    elif drift:  # counties that are short now matter more than an old change, unless it was one of priorities
        at = len(sentences) if drift["drift"] == "behavior_change" else int(worse_off)
        sentences.insert(
            at, f"The latest lasting change was in {month_name(drift['month'])}, when {headline}."
        )
    sentences += [f"{drop_title(new)}."] if new and not worse_off else []
    return sentences if drift else [*sentences, _no_drift(history, besides_counties=bool(sentences))]


def _drift_in_force(db: Database, history: Sequence[Row]) -> tuple[Row | None, str]:
    """The latest drift of the past year that has not passed, with its headline."""
    odd, oldest = exceptional_months(db), add_months(history[-1]["month"], -_RECALLED_MONTHS)
    by_month = {row["month"]: row for row in history}
    for drift in (row for row in reversed(history) if row["drift"] and row["month"] > oldest):
        later = [row for row in history if row["month"] > drift["month"] and row["month"] not in odd]
        moves = county_moves(db, drift)
        before = by_month.get(drift["compared_with"]) or db.one(
            "monthly_history", month=drift["compared_with"]
        )
        if not later:
            stands = True
        elif _is_new_reading(drift, before) or (drift["drift"] == "region_change" and not drift.get("turn")):
            stands = all(later[-1].get(name) == drift.get(name) for name in ("region", "weights_region"))
        else:
            next_course = next((row for row in later if row["status"] in ("started", "resumed")), later[0])
            stands = next_course["status"] != "resumed"
            if moves.moves and (stands or drift.get("turn")):
                stands = still_stands(db, moves, [row["month"] for row in later])
        if stands:
            return drift, _headline(drift, before, moves)
    return None, ""


def _no_drift(history: Sequence[Row], *, besides_counties: bool) -> str:
    """The sentence for a history in which no drift stands."""
    drifts = [row["month"] for row in history if row["drift"]]
    nothing = "Beyond that, no" if besides_counties else "No"
    if not drifts and is_one_county(history[-1]) and not stock_is_known(history[-1]):
        return "These records cannot show a change of priorities."
    if not drifts:
        return f"{nothing} change of priorities has been detected since {month_name(history[0]['month'])}."
    if not besides_counties and drifts[-1] >= add_months(history[-1]["month"], -SETTLING_MONTHS):
        return f"The change of {month_name(drifts[-1])} did not last."
    months = min(len(history), _RECALLED_MONTHS)
    return f"{nothing} lasting change of priorities has been detected in the last {months} months."


def drift_headline(db: Database, now: Row) -> str:
    """A clause for a month's drift, which leads with the largest thing that happened."""
    return _headline(now, db.one("monthly_history", month=now["compared_with"]), county_moves(db, now))


def _is_new_reading(now: Row, before: Row) -> bool:
    """Whether the weights' region changed on more evidence of the same, and not on a change in pounds."""
    return now["drift"] == "weight_shift" and not now.get("turn") and now["episode"] == before["episode"]


def _is_good_news(now: Row, before: Row, moves: CountyMoves) -> bool:
    """Whether a drift's main effect was fairer sharing: by a turn, or by enough to show in the two months."""
    gain = before["inequity_share"] - now["inequity_share"]
    less_went_out = moves.others_fell or _leftovers_lead(now, before, moves)
    return bool(now.get("fairer") and (now.get("turn") or gain >= NOTABLE_MOVE / 2) and not less_went_out)


def _leftovers_lead(now: Row, before: Row, moves: CountyMoves) -> bool:
    """Whether the food left over moved about as much as anything else, and so is the cause of the rest."""
    share = _share_moves(now, before).get("shipped_share", 0)
    largest = abs(moves.moves[0].lbs) if moves.moves else 0
    return bool(share > 2 * NOTABLE_MOVE and share * now["supply_lbs"] >= 2 / 3 * largest)


def _headline(now: Row, before: Row, moves: CountyMoves) -> str:
    if _is_new_reading(now, before):
        return f"the months added up to a new reading: {drift_title(now, before)}"
    headline, leftovers_lead = moves.headline, _leftovers_lead(now, before, moves)
    if not headline or (leftovers_lead and not moves.retreat):
        headline = drift_title(now, before)
        old, new = before["supply_lbs"], now["supply_lbs"]
        if leftovers_lead and new - old > max(old / 2, 2 * abs(now["shipped_lbs"] - before["shipped_lbs"])):
            headline = f"the food available rose from {rough(old)} to {rough_pounds(new)}, and {headline}"
    elif now["region"] != before["region"] and not moves.retreat:
        headline += f", and distribution moved from Region {before['region']} to Region {now['region']}"
    return f"the sharing became fairer as {headline}" if _is_good_news(now, before, moves) else headline


def drift_opening(db: Database, now: Row) -> str:
    """A drift alert's first paragraph: what changed in pounds and where, then in miles and weights."""
    before, moves = db.one("monthly_history", month=now["compared_with"]), county_moves(db, now)
    headline = _headline(now, before, moves)
    sentences = [f"In {month_name(now['month'])}, {headline}."]
    if _leftovers_lead(now, before, moves):
        old, new = (
            f"{rough_pounds(r['left_lbs'])} ({percent(1 - r['shipped_share'])})" for r in (before, now)
        )
        sentences.append(f"The food left over went from {old} in {month_name(before['month'])} to {new}.")
    sentences += [
        (move.clause in headline and move.sequel) or move.figures
        for at, move in enumerate(moves.moves)
        if (at < 2 or move.kind == "turn") and not _is_new_reading(now, before)
    ]
    drops = [row for row in new_falls(db, now["month"]) if not (row["retreat"] and moves.retreat)]
    if drops and not moves.others_fell:
        sentences.append(f"{drop_title(drops)}.")
    good_news = _is_good_news(now, before, moves)
    if good_news:
        sentences.append("This is good news: less of the food now goes beyond fair shares.")
    # Fairer sharing that happens to favour near counties is no sign that cost has come to matter more.
    if now["drift"] != "behavior_change" and not (good_news and now.get("turn") == "near"):
        sentences += _priorities_moved(now, before, headline)
    return " ".join(sentences)


def _priorities_moved(now: Row, before: Row, headline: str) -> list[str]:
    """Sentences on the miles, the weights and their region, for those that moved and the headline omits."""
    sentences = []
    if miles := _miles_moved(now, before):
        sentences.append(miles)
    if weights_are_a_finding(now) and weights_are_a_finding(before) and "the weight on" not in headline:
        known = stock_is_known(now) and stock_is_known(before)
        sizes = {
            aim: abs(now[f"w_{aim}"] - before[f"w_{aim}"]) for aim in _AIMS if known or aim != "effectiveness"
        }
        moves = [
            _largest_move(now, before, {f"w_{aim}": f"the weight on {_AIMS[aim]}"})
            for aim, size in sizes.items()
            if size >= max(NOTABLE_MOVE / 2, max(sizes.values()) / 3)
        ]
        if moves:
            sentences.append(f"On average, {listed(moves)}.")
        elif now.get("turn"):
            sentences.append("The weights that fit have hardly moved.")
    if (regions := _weights_regions(now, before)) and regions not in headline:
        sentences.append(f"{regions[0].upper()}{regions[1:]}.")
    if now["region"] != before["region"] and "distribution moved" not in headline:
        sentences.append(f"Distribution moved from Region {before['region']} to {region_in_words(now)}.")
    return sentences


def _miles_moved(now: Row, before: Row) -> str:
    """A sentence on the miles that fair shares are worth, or "" if they are unknown or as before."""
    old, new = miles_range(before, "equity"), miles_range(now, "equity")
    if not new or (old and in_miles(*old) == in_miles(*new)):
        return ""
    if old and old[1] is None and new[1] is None and abs(new[0] - old[0]) < old[0] / 4:
        return ""  # a lower bound wanders this much from month to month
    was = f"; before, it was {in_miles(*old)}" if old else ""
    if old and old[1] is None and new[1] is not None:  # the news is that there is a limit
        now, was = now | {"equity_miles_min": 0}, f"{was}, with no limit in sight"
    return f"{miles_text(now, ['equity']).removesuffix('.')}{was}."


def _weights_regions(now: Row, before: Row) -> str:
    """A clause for a change of the weights' region, or ""."""
    old, new = weights_region_in_words(before), weights_region_in_words(now)
    is_change = old and new and before["weights_region"] != now["weights_region"]
    return f"the weights moved from {old} to {new}" if is_change else ""


def drift_title(now: Row, before: Row) -> str:
    """A clause from the two months' own rows, such as "the weight on equity rose from 20% to 45%"."""
    if now["drift"] == "region_change" and now["region"] != before["region"]:
        return f"distribution moved from Region {before['region']} to {region_in_words(now)}"
    if regions := _weights_regions(now, before):
        return regions
    if now["drift"] == "weight_shift" and (weights := _weights_that_moved(now, before)):
        return _largest_move(now, before, {f"w_{name}": f"the weight on {name}" for name in weights})
    moves = _share_moves(now, before)
    if shares := {name: worded(SHARES[name]) for name, move in moves.items() if move >= NOTABLE_MOVE}:
        return _largest_move(now, before, shares)
    old, new = (row["cost_usd"] / (row["shipped_lbs"] or 1) for row in (before, now))
    if old and new and abs(new / old - 1) > 2 * NOTABLE_MOVE:
        return f"transport cost per pound {'rose' if new > old else 'fell'} by {percent(abs(new / old - 1))}"
    return "the pattern of shipments changed"


def _weights_that_moved(now: Row, before: Row) -> list[str]:
    if not (weights_are_a_finding(now) and weights_are_a_finding(before)):
        return []
    old, new = (
        [[row[f"w_{name}{end}"] for name in CRITERIA] for end in ("_min", "", "_max")]
        for row in (before, now)
    )
    seen = CRITERIA if stock_is_known(now) and stock_is_known(before) else ("equity", "efficiency")
    moved = zip(CRITERIA, moved_weights(old, new, NOTABLE_MOVE), strict=True)
    return [name for name, has_moved in moved if has_moved and name in seen]


def _share_moves(now: Row, before: Row) -> dict[str, float]:
    """By how much each of SHARES moved, where the records show it."""
    known = {
        "shipped_share": stock_is_known(now) and stock_is_known(before),
        "inequity_share": not is_one_county(now),
    }
    return {name: abs(now[name] - before[name]) for name in SHARES if known[name]}


def _largest_move(now: Row, before: Row, subjects: dict[str, str]) -> str:
    column = max(subjects, key=lambda column: abs(now[column] - before[column]))
    old, new = before[column], now[column]
    return f"{subjects[column]} {'rose' if new > old else 'fell'} from {percent(old)} to {percent(new)}"
