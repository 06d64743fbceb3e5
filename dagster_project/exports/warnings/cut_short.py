"""Files that say, in a title or a footer, that they hold only part of their lines."""

import re
from collections.abc import Iterator

import pandas as pd

from dagster_project.exports.cells import quoted
from dagster_project.exports.layout.raw_table import RawTable
from dagster_project.exports.warnings.notes import Note

_COUNT = r"(\d{1,3}(?:[,. ]\d{3})+|\d+)"
_ROWS = r"(?:rows|records|results|lines|entries|items|transactions)"
_SAYS_SO = re.compile(
    rf"(?<!not )(?<!not been )\btruncated\b(?!\W*(?:no|false)\b)|"
    r"exceed\w* the (?:allowed|max\w*|row|export)( \w+)?|"
    rf"(?:row|record|result|export|size) limit\b(?: of [\d,]+)?(?: \w+){{0,3}} ?(?:reached|exceeded|hit)|"
    rf"max\w* (?:\w+ ){{0,3}}{_ROWS}(?: \w+){{0,3}} ?(?:reached|exceeded)|"
    rf"(?:reached|hit) the (?:\w+ ){{0,2}}(?:limit|maximum)|too many {_ROWS}|"
    rf"(?:only|showing|displaying|limited to) (?:\w+ ){{0,2}}?(?:first|top) {_COUNT}|"
    rf"(?:first|limited to) {_COUNT} {_ROWS}|more {_ROWS} (?:are )?(?:available|exist|not shown)|"
    rf"{_COUNT} more {_ROWS}|(?:data|{_ROWS}) (?:may have been|were|was|have been) (?:omitted|cut off)|"
    rf"not all (?:\w+ ){{0,2}}(?:data|{_ROWS})|(?:partial|incomplete) (?:results?|export|data)|"
    r"(?:results?|export|report|data) (?:is|are|may be) incomplete",
    re.IGNORECASE,
)
_PART_OF = re.compile(
    rf"(?:showing|displaying|exported|{_ROWS}):? (?:{_COUNT} ?(?:-|\u2013|to) ?)?{_COUNT} "
    rf"(?:out )?of {_COUNT}|"
    rf"(?:{_COUNT} ?(?:-|\u2013|to) ?)?{_COUNT} (?:{_ROWS} )?(?:out )?of {_COUNT} (?:total )?{_ROWS}",
    re.IGNORECASE,
)
_STATED = re.compile(
    rf"^\W*(?:(?:total (?:number of )?|number of ){_ROWS}|(?:record|row) count)\W+{_COUNT}\W*$|"
    rf"^\W*{_COUNT} (?:rows|records|row\(s\)|record\(s\))(?: (?:affected|selected|returned|exported))?\W*$",
    re.IGNORECASE,
)
_PAGE = re.compile(r"\bpage:? (\d+) (?:of|/) (\d+)", re.IGNORECASE)
_LONGEST = 500


def cut_short(table: RawTable, lines: pd.DataFrame) -> Iterator[Note]:
    """The warning that a file admits to a cut. `lines` are indexed by their rows in the table."""
    others = pd.Index(list(table.unusual)).difference(lines.index[lines["date"].notna()])
    remarks = [*table.titles, *(table.unusual[row] for row in others)]
    # A comma in an unquoted 10,000 has split its sentence.
    texts = {re.sub(r"(?<=\d)\t(?=\d{3}\b)", ",", "\t".join(cells)).replace("\t", " ") for cells in remarks}
    if said := next(_admissions(sorted(text[:_LONGEST] for text in texts), len(table.lines)), None):
        message = (
            f"It says {quoted(said)}, so lines are missing from it. Export fewer days at a time, or all of "
            "its pages: the files add up."
        )
        yield Note("cut_short", message)


def _admissions(texts: list[str], rows: int) -> Iterator[str]:
    for text in texts:
        if found := _SAYS_SO.search(text):
            yield found[0]
        for pattern in (_PART_OF, _STATED):
            if found := pattern.search(text):
                *shown, whole = (int(re.sub(r"\D", "", count)) for count in found.groups() if count)
                # The last of several parts, "1,001 to 1,200 of 1,200", lacks nothing after it.
                if whole > max([rows, *shown]) or (shown and max(shown) < whole and rows < whole):
                    yield found[0]
    pages = [found for text in texts if (found := _PAGE.search(text))]
    if pages and int((last := max(pages, key=lambda page: int(page[1])))[1]) < int(last[2]):
        yield last[0]
