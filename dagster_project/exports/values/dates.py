"""Days and months as databases and spreadsheets write them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

from dagster_project.exports.cells import Cell, ReadingError, text_of
from dagster_project.exports.options import DateOrder
from dagster_project.exports.values.format_detection import Ballot
from dagster_project.exports.warnings.notes import Note

_MONTHS = ("january", "february", "march", "april", "may", "june", "july", "august", "september", "october",
           "november", "december")  # fmt: skip
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_DAYS_TO_1904 = 1462
_YEARS = range(1980, 2100)
_VARIED_DAYS = 5
_STAND_INS = re.compile(r"\b(1753|0001|1899|1900|0000)\b|^(0|null|none|n/?a|nat|nan|-+)?$")
_TIME = re.compile(
    r"(?:,? (?:at )?|(?<=\d)t|(?<=\d{4}):)"
    r"(?:\d\d?:\d\d(?::\d\d(?:[.,:]\d+)?)?(?: ?[ap]\.?m\.?)?|\d\d? ?[ap]m)"
    r"(?: ?(?:z|utc|gmt|[a-z]{1,2}[sd]t))?(?: ?[-+]\d\d?(?::?\d\d)?)?(?= \d{4}$|$)"
)
_TIMESTAMP = re.compile(r"([\d/.-]{6,10})[ T]\d\d?:[\d:.]+(?: [AP]M)?", re.ASCII)
_ONE_DIGIT = str.maketrans("123456789", "0" * 9)
_SPAN = re.compile(r"(.{6,}?)(?: - | to | through |\.\.|(?<=/\d{4})-)(.{6,})")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_THREE_NUMBERS = re.compile(r"(\d\d?) ?([-/. ]) ?(\d\d?) ?\2 ?(\d\d|\d{4})", re.ASCII)


@dataclass(frozen=True)
class _Unordered:
    """Three numbers, of which only the column can tell the order."""

    first: int
    second: int
    third: int
    separator: str
    padded: bool
    """Whether the first has two digits, as it has wherever the day comes first."""

    def under(self, order: str) -> date | None:
        parts = dict(zip(order, (self.first, self.second, self.third), strict=True))
        return _date(parts["y"], parts["m"], parts["d"])


def _date(year: int, month: int, day: int = 1) -> date | None:
    if year < 100:
        year += 1900 if year >= 80 else 2000
    try:
        return date(year, month, day) if year in _YEARS else None
    except (ValueError, OverflowError):
        return None


def month_number(word: str) -> int:
    """The number of the month that a word in lower case names or abbreviates, or 0."""
    return next((n for n, name in enumerate(_MONTHS, 1) if len(word) >= 3 and name.startswith(word)), 0)


def means_blank(cell: Cell) -> bool:
    """Whether a cell is empty or holds what a database writes for "no date", such as 1753-01-01."""
    return bool(_STAND_INS.search(text_of(cell).lower()))


def without_time(cell: Cell) -> Cell:
    """Drop the commonest forms of a time, so that a million timestamps become a few hundred days."""
    if isinstance(cell, str):
        return stamp[1] if (stamp := _TIMESTAMP.fullmatch(cell)) else cell
    if isinstance(cell, datetime):
        return cell.date()
    return cell // 1 if isinstance(cell, float) and 2e4 < cell < 1e5 else cell


def without_times(cells: Sequence[Cell]) -> Sequence[Cell]:
    """The same for many cells. Those that differ only in their digits need to be examined just once."""
    if set(map(type, cells)) == {str}:
        shapes = "\0".join(cells).translate(_ONE_DIGIT).split("\0")  # type: ignore[arg-type]
        if len(shapes) == len(cells):
            ends = {shape: len(str(without_time(shape))) for shape in set(shapes)}
            return [cell[: ends[shape]] for cell, shape in zip(cells, shapes, strict=True)]  # type: ignore[index]
    return [without_time(cell) for cell in cells]


def counted_from_1904(cell: Cell) -> Cell:
    """A bare day number of such a workbook, as it would be in any other."""
    serial = None if isinstance(cell, date) else re.fullmatch(r"\d{5}(?:\.\d+)?", text_of(cell))
    return float(serial[0]) + _DAYS_TO_1904 if serial else cell


def _read(cell: Cell) -> date | _Unordered | None:
    if isinstance(cell, date):
        return date(cell.year, cell.month, cell.day) if cell.year in _YEARS else None
    return _read_day(_TIME.sub("", text_of(cell).lower()))


@lru_cache(maxsize=20_000)
def _read_day(text: str) -> date | _Unordered | None:
    if means_blank(text) or not text.isascii():
        return None
    if serial := re.fullmatch(r"(\d\d),?(\d{3})(?:[.,]\d+)?", text):
        return _read(_EXCEL_DAY_ZERO + timedelta(days=int(serial[1] + serial[2])))
    if packed := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(?:(\d\d)(?:t?\d{6}z?)?)?(?:\.0+)?", text):
        return _date(int(packed[1]), int(packed[2]), int(packed[3] or 1))
    if span := _SPAN.fullmatch(text):
        return _whole_month(*map(_read_day, span.groups()))
    text = _WEEKDAY.sub("", text)
    if three := _THREE_NUMBERS.fullmatch(text):
        return _Unordered(int(three[1]), int(three[3]), int(three[4]), three[2], len(three[1]) == 2)
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b|(?<=\d{4})m(?=\d)", " ", text)
    if re.search(r"[^a-z\d ,./'_-]", text):
        return None
    words = re.findall(r"[a-z]+|\d+", text)
    shape = "".join("M" if w.isalpha() else {1: "n", 2: "n", 4: "Y"}.get(len(w), "?") for w in words)
    # "Jul-17" is a month. "17-Jul" and "Jul 7" are days without a year.
    orders = {"Ynn": "ymd", "YMn": "ymd", "nMY": "dmy", "nMn": "dmy", "MnY": "mdy", "Mnn": "mdy",
              "Yn": "ym", "YM": "ym", "nY": "my", "MY": "my", "Mn": "my"}  # fmt: skip
    if shape not in orders:
        return None
    parts = dict(zip(orders[shape], words, strict=True))
    if len(parts["y"]) == 1:
        return None
    month = month_number(parts["m"]) if parts["m"].isalpha() else int(parts["m"])
    return _date(int(parts["y"]), month, int(parts.get("d", 1)))


def _whole_month(*ends: date | _Unordered | None) -> date | None:
    """The first day of a span that is exactly one month."""
    for order in ("mdy", "dmy"):
        first, last = (end.under(order) if isinstance(end, _Unordered) else end for end in ends)
        if first and last and first == last.replace(day=1) and (last + timedelta(days=1)).day == 1:
            return first
    return None


def month_named(label: Cell) -> date | None:
    """The month that a sheet's name or a column's header gives, such as "Jan 2024", "Jan-24" or "2024-01"."""
    day = _read(label) if re.search(r"(19|20)\d\d|[a-z](-| ?')\d\d$", text_of(label), re.I) else None
    if isinstance(day, _Unordered):
        day = day.under("mdy")
    return day if day and day.day == 1 else None


def is_bare_month(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(r"\w+\W+\w+", cell.strip()) and month_named(cell))


def is_date(cell: Cell) -> bool:
    return _read(cell) is not None


def read_dates(ballot: Ballot, order: DateOrder) -> tuple[list[date | None], list[Note]]:
    """The date of each distinct cell, and a warning where the order of day and month is in doubt."""
    readings = [_read(cell) for cell in ballot.column.values]
    unordered: dict[_Unordered, list[int]] = {}
    for index, reading in enumerate(readings):
        if isinstance(reading, _Unordered):
            unordered.setdefault(reading, []).append(index)
    _refuse_days_without_year(ballot)
    chosen, notes = _decide(ballot, unordered) if order == "auto" else (order, [])
    if chosen != "ymd":
        _refuse_half_converted(ballot, unordered, chosen)
    days = {reading: reading.under(chosen) for reading in unordered}
    return [days[reading] if isinstance(reading, _Unordered) else reading for reading in readings], notes


def _decide(ballot: Ballot, unordered: dict[_Unordered, list[int]]) -> tuple[str, list[Note]]:
    def only(order: str, other: str) -> list[int]:
        return [i for u, found in unordered.items() if u.under(order) and not u.under(other) for i in found]

    evidence = {"mdy": only("mdy", "dmy"), "dmy": only("dmy", "mdy")}
    winner = ballot.winner(evidence, "date_order", "orders of day and month")
    dotted = all(u.separator == "." for u in unordered)
    order = winner or ("dmy" if dotted else "mdy")
    if winner == "dmy" and not dotted and all(u.under("ymd") for u in unordered):
        advice = ballot.advice('date_order = "dmy"', 'date_order = "ymd"')
        raise ReadingError(
            f"{ballot.example(evidence['dmy'])} is ambiguous: it may start with the day or with the year. "
            f"To say which, {advice}."
        )
    either = [u for u in unordered if u.under("mdy") and u.under("dmy") and u.first != u.second]
    if not either or winner == "mdy":
        return order, []
    if winner == "dmy":
        in_doubt = not dotted and len({u for u in unordered if u.first > 12}) < 2
    else:
        us_months, other_months = (
            {(getattr(u, part), u.third) for u in unordered} for part in ("first", "second")
        )
        scattered = len(us_months) > len(other_months) and any(u.second != 1 for u in unordered)
        in_doubt = dotted or scattered or all(u.first == 1 and u.padded for u in unordered)
    if not in_doubt:
        return order, []
    advice = ballot.advice('date_order = "mdy" (month first)', '"dmy" (day first)')
    message = (
        f"The order of day and month is ambiguous: {ballot.example(unordered[either[0]])} was read as "
        f"{either[0].under(order):%d %B %Y}. To confirm or change that, {advice}."
    )
    return order, [Note("date_order", message)]


def _refuse_days_without_year(ballot: Ballot) -> None:
    """Jan-13 is a month, but beside Jan-14 and Jan-15 it may be a day."""
    years: dict[str, list[int]] = {}
    for index, cell in enumerate(ballot.column.values):
        if isinstance(cell, str) and (short := re.fullmatch(r"([a-z]{3,9})[- ]([0-2]\d|3[01])", cell, re.I)):
            years.setdefault(short[1].lower(), []).append(index)
    most = max(years.values(), key=len, default=[])
    if len(most) >= 3 and len(years) < len(_MONTHS):
        raise ReadingError(
            f"{ballot.example(most)} is ambiguous: it may be a month or a day without its year. "
            "Write the dates with four-digit years."
        )


def _refuse_half_converted(ballot: Ballot, unordered: dict[_Unordered, list[int]], order: str) -> None:
    """Excel opens another country's dates by swapping those up to the 12th and leaving the rest as text."""
    texts = [found for reading in unordered if (found := reading.under(order))]
    if not texts or any(day.day <= 12 for day in texts):
        return
    converted = [
        day
        for cell in ballot.column.values
        if (isinstance(cell, date | float) or cell.isdecimal()) and isinstance(day := _read(cell), date)
    ]
    if any(day.day > 12 for day in converted):
        return
    months = {day.month for day in texts}
    fit_swapped = sum(day.day in months for day in converted)
    fit_as_read = sum(day.month in months for day in converted)
    # A few US dates can part at the 12th by chance. Over a whole year, either reading fits the months.
    varied = len({day.day for day in texts}) >= _VARIED_DAYS
    if fit_swapped == fit_as_read:
        swapped = varied and len({day.day for day in converted}) >= _VARIED_DAYS
    else:
        swapped = fit_swapped > fit_as_read and (order == "dmy" or (varied and len(converted) > 1))
    if swapped:
        raise ReadingError(
            f"dates after the 12th, such as {ballot.example(next(iter(unordered.values())))}, are text, and "
            "Excel seems to have converted the others with day and month swapped. Use the export as it first "
            "came, without saving it in Excel."
        )
