"""Times that state their zone, as cloud systems write them, dated by the bank's own clock."""

import re
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dagster_project.exports.cells import Cell, text_of
from dagster_project.exports.layout.raw_table import Column

_HOURS = {"z": 0, "utc": 0, "gmt": 0, "ast": -4, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7,
          "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10}  # fmt: skip
_STAMP = re.compile(
    r"(.+?)(?:,? (?:at )?|(?<=\d)t)(\d\d?):(\d\d)(?::(\d\d)(?:[.,:]\d+)?)? ?(?:([ap])\.?m\.?)?"
    rf" ?({'|'.join(_HOURS)})? ?(?:([-+])(\d\d?)(?::?(\d\d))?)?( \d{{4}})?",
    re.IGNORECASE,
)
_PACKED = re.compile(r"(\d{8})t?(\d\d)(\d\d)(\d\d)z", re.IGNORECASE)
_MAY_BE_ZONED = re.compile(r"\d:\d\d.*(?:[-+]\d|[zZ]|[a-zA-Z][tT][cC]?\b)|\d{6}[zZ]")
_DAY = 86_400


class Clock(NamedTuple):
    """For each row, the seconds since midnight, and those that its zone is ahead of UTC (NaN for no zone)."""

    seconds: NDArray[np.float64]
    ahead: NDArray[np.float64]


def says_utc(header: str) -> bool:
    return bool(re.search(r"(?<![a-z])(utc|gmt)\b(?! ?[-+]\d)|(?-i:[a-z](UTC|Utc)\b)", header, re.IGNORECASE))


def split_clock(cells: Column, in_utc: bool) -> tuple[Column, Clock | None]:
    """The days as written, and their times if any has a zone. `in_utc` is what the header says."""
    if not in_utc and not any(isinstance(c, str) and _MAY_BE_ZONED.search(c) for c in cells.values):
        return cells, None
    days: dict[Cell, int] = {}
    found = np.empty((len(cells.values), 3))
    for index, cell in enumerate(cells.values):
        day, seconds, ahead = _split(cell, 0 if in_utc else np.nan)
        found[index] = days.setdefault(day, len(days)), seconds, ahead
    numbers, seconds, ahead = found[cells.codes].T
    return Column(list(days), numbers.astype(np.intc)), Clock(seconds, ahead)


def _split(cell: Cell, ahead: float) -> tuple[Cell, float, float]:
    if isinstance(cell, datetime):
        return cell.date(), cell.hour * 3600 + cell.minute * 60 + cell.second, ahead
    if isinstance(cell, float) and 2e4 < cell < 1e5 and cell % 1:
        return cell // 1, round(cell % 1 * _DAY), ahead
    text = text_of(cell)
    if not (stamp := _STAMP.fullmatch(_PACKED.sub(r"\1 \2:\3:\4z", text) if text[:8].isdigit() else text)):
        return cell, 0, np.nan
    day, hour, minute, second, half, zone, sign, hours, minutes, year = stamp.groups("")
    if zone or sign:
        offset = float(f"{sign}{int(hours) + int(minutes or 0) / 60}") if sign else _HOURS[zone.lower()]
        ahead = offset * 3600 if -12 <= offset <= 14 else np.nan  # 15:00-16:00 is an appointment
    hours_past = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    return day + year, hours_past * 3600 + int(minute) * 60 + int(second or 0), ahead


def local_days(days: NDArray[np.datetime64], clock: Clock, timezone: str) -> NDArray[np.datetime64]:
    """The day that it was at the bank. Where most times are midnight, those stand for a day and no time."""
    zoned = ~np.isnan(clock.ahead) & ~np.isnat(days)
    midnight = zoned & (clock.seconds == 0)
    if midnight.sum() > zoned.sum() / 2:
        zoned &= ~midnight
    moments = days[zoned] + (clock.seconds - clock.ahead)[zoned].astype("timedelta64[s]")
    local = pd.DatetimeIndex(moments).tz_localize("UTC").tz_convert(timezone).tz_localize(None)
    days = days.copy()
    days[zoned] = local.to_numpy().astype("datetime64[D]")
    return days
