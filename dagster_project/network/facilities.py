"""network/facilities.csv, read and checked."""

import math
import re
from dataclasses import asdict, dataclass
from datetime import date

import pandas as pd

from dagster_project.exports.cells import key_of, quoted
from dagster_project.exports.values.zip_codes import zip_code_in
from dagster_project.months import add_months
from dagster_project.network import coordinates
from dagster_project.network.periods import ALWAYS, periods_of
from dagster_project.network.records import Records, decimal_of

DEFAULT_HOLDING_COST = 0.5

_GUESS = re.compile(r"while at (\S+) (\S+)", re.IGNORECASE)
_YES, _NO = ("yes", "y", "true", "1", "x"), ("", "no", "n", "false", "0")
_SAME_DEGREES = 0.0001


@dataclass
class _Line:
    facility: str
    role: str
    latitude: float
    longitude: float
    holding_cost: float
    from_month: date
    to_month: date | None
    position_guessed: bool = False


def guess_mark(latitude: float, longitude: float) -> str:
    """The cell of position_guessed. It repeats the guess, so that it lapses when the position is changed."""
    return f"while at {latitude} {longitude}"


def read_facilities(records: Records) -> pd.DataFrame:
    """The table of NetworkFiles.facilities, indexed by the records' rows."""
    latitudes, longitudes, costs = map(records.decimals, ("latitude", "longitude", "holding_cost"))
    periods = periods_of(records)
    alone = len({key_of(records.text("facility", row)) for row in records.rows}) == 1
    lines, latest = dict[int, _Line](), dict[str, int]()
    for row in sorted(records.rows, key=lambda row: periods[row].first):
        name, role = records.text("facility", row), key_of(records.text("role", row))
        line = lines[row] = _Line(name, role, latitudes[row], longitudes[row], costs[row], *periods[row])
        line.position_guessed = _is_guessed(records, row, line)
        _place_by_zip(records, row, line)
        if not name:
            records.complain(row, "the facility has no name. Give it the one that your exports use.")
        elif (before := latest.get(key_of(name))) is not None:
            _follow(records, row, line, records.table.place(before), lines[before])
        latest[key_of(name)] = row
        line.role = line.role or ("branch" if alone else "")
        if line.role not in ("hub", "branch"):
            records.complain(row, f"role is {quoted(role)}. Write hub or branch.")
        if line.holding_cost < 0:
            records.complain(
                row, "holding_cost is negative. Give dollars per pound, or leave it blank for 0.5."
            )
        elif math.isnan(line.holding_cost):
            line.holding_cost = DEFAULT_HOLDING_COST
    _check_each_month(records, lines)
    facilities = pd.DataFrame([asdict(lines[row]) for row in records.rows], records.rows)
    coordinates.check_each(records, facilities)
    records.raise_problems()
    return facilities


def _is_guessed(records: Records, row: int, line: _Line) -> bool:
    text = records.text("position_guessed", row)
    if guess := _GUESS.fullmatch(text):
        moved = decimal_of(guess[1]) - line.latitude, decimal_of(guess[2]) - line.longitude
        return all(abs(degrees) < _SAME_DEGREES for degrees in moved)
    if key_of(text) not in (*_YES, *_NO):
        records.complain(row, f"position_guessed is {quoted(text)}. Write yes, or leave it blank.")
    return key_of(text) in _YES


def _place_by_zip(records: Records, row: int, line: _Line) -> None:
    """Put a facility in the middle of its ZIP code, unless the user has typed its coordinates."""
    text, typed = records.text("zip", row), any(records.text(c, row) for c in coordinates.COLUMNS)
    if not text or (typed and not line.position_guessed):
        return
    if (code := zip_code_in(text)) and code.position:
        (line.latitude, line.longitude), line.position_guessed = code.position, False
    else:
        records.complain(
            row,
            f"zip is {quoted(text)}, which is no US ZIP code with a known position. Correct it, or clear it "
            "and give latitude and longitude.",
        )


def _follow(records: Records, row: int, line: _Line, place: str, earlier: _Line) -> None:
    """Make a facility's later line take over from its earlier one, and keep what it leaves blank."""
    line.facility, line.role = earlier.facility, line.role or earlier.role
    if not any(records.text(column, row) for column in (*coordinates.COLUMNS, "zip")):
        line.latitude, line.longitude = earlier.latitude, earlier.longitude
        line.position_guessed = earlier.position_guessed
    if math.isnan(line.holding_cost):
        line.holding_cost = earlier.holding_cost
    if line.from_month == earlier.from_month:
        records.complain(
            row, f"{quoted(line.facility)} is on {place} too. Keep one line, or give the newer a from_month."
        )
    elif earlier.to_month and earlier.to_month >= line.from_month:
        records.complain(
            row,
            f"{quoted(line.facility)} starts here in {line.from_month:%Y-%m}, but {place} runs to "
            f"{earlier.to_month:%Y-%m}. Clear that line's to_month, or make it "
            f"{add_months(line.from_month, -1):%Y-%m}.",
        )


def _check_each_month(records: Records, lines: dict[int, _Line]) -> None:
    """From the first opening on, some facility is open, and at most one is the hub. `lines` are by date."""
    closings = {add_months(line.to_month, 1): row for row, line in lines.items() if line.to_month}
    clashing = set[int]()
    for month in sorted({line.from_month for line in lines.values()} | closings.keys()):
        current = {line.facility: row for row, line in lines.items() if line.from_month <= month}
        running = [row for row, line in lines.items() if month <= (line.to_month or month)]
        running = [row for row in running if row in current.values()]
        if not running and month in closings:
            records.complain(
                closings[month],
                f"no facility is open in {month:%Y-%m}. Clear this to_month, or add the one that took over.",
            )
        hubs = [row for row in running if lines[row].role == "hub"]
        for row in set(hubs[1:]) - clashing:
            hub = quoted(lines[hubs[0]].facility)
            when = "" if month == ALWAYS else f" in {month:%Y-%m}"
            other = f", or give {hub} a line as a branch from then on" if when else ""
            records.complain(
                row, f"there can be one hub only, and {hub} is it{when}. Make this a branch{other}."
            )
        clashing.update(hubs[1:])
