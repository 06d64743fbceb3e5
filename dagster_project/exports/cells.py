"""Cells and sheets: what every file format is read into."""

import difflib
import json
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from pathlib import Path

Cell = str | float | date
CellRow = Sequence[Cell]

TOTAL_LABEL = re.compile(
    r"^\W*(grand|sub|report)?[ -]?totals?\b|\b(sub-?)?totals?\W*$|^sum(?: of .*)?:?$", re.I
)
ONLY_TOTAL = re.compile(r"^\W*(grand|sub|report)?[ -]?totals?\W*$", re.I)
_INVISIBLE = dict.fromkeys(map(ord, "\x00\x1a\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
_KEPT_AS_TEXT = re.compile(r'="(.*)"|\'(.*?)\'?')
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose value the workbook does not hold."""
_ERROR = re.compile(r"#(?:N/A|NAME\?|GETTING_DATA|DIV/0!|[A-Z]{3,12}!|Error)|Err:\d{3}")


class ReadingError(Exception):
    """Why a file cannot be read, and the remedy. Whoever catches it adds the file's name."""


@dataclass(frozen=True)
class Sheet:
    """Rows with their line numbers. A text file is one sheet with a delimiter and no name."""

    name: str
    rows: Iterator[tuple[int, CellRow]]
    hidden: bool = False
    delimiter: str = ""
    unfinished_line: str = ""
    """The last line of a text file that has no line break after it."""
    hidden_rows: Collection[int] = ()
    from_1904: bool = False
    """Whether its day numbers count from 1904, as on older Macs."""
    path: Path | None = None
    """The file, if its rows can be read in blocks as well."""


def text_of(cell: Cell) -> str:
    """A cell as a person sees it, without padding or Excel's marks for "keep as text"."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    if cell.isalnum():
        return cell
    text = " ".join((cell if cell.isprintable() else cell.translate(_INVISIBLE)).split())
    if text.startswith(("=", "'")) and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return (kept[1] or kept[2] or "").strip()
    return text


def is_error(cell: Cell) -> bool:
    """Whether a cell holds a spreadsheet's error, such as #N/A or #REF!."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell.strip()))


def key_of(cell: Cell) -> str:
    """What is left of a name or header without case, accents, spacing, punctuation and leading zeros."""
    text = text_of(cell).casefold()
    if number := re.fullmatch(r"0*(\d+?)(?:\.0+)?", text):
        return number[1]
    text = re.sub(r"\bsaint(e?)\b", r"st\1", text.replace("&", " and "))
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text))) or text


cached_key = lru_cache(maxsize=20_000)(key_of)


def quoted(cell: Cell) -> str:
    """A value for a message, in the quotes that fairshare.toml takes."""
    text = text_of(cell)
    return json.dumps(text if len(text) <= 80 else f"{text[:77]}...", ensure_ascii=False)


def listing(cells: Iterable[Cell], most: int = 40) -> str:
    shown = [quoted(cell) for cell in cells]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")


def nearest(cell: Cell, names: Iterable[str], cutoff: float = 0.0) -> str | None:
    """The name most like the cell. One that is part of the other counts as close."""
    key = key_of(cell)[:80]
    keyed = {key_of(name): name for name in names}
    within = [other for other in keyed if min(len(other), len(key)) >= 3 and (other in key or key in other)]
    close = difflib.get_close_matches(key, keyed, 1, max(cutoff, 0.8)) or difflib.get_close_matches(
        key, within or keyed, 1, cutoff
    )
    return keyed[close[0]] if close else None
