"""The two kinds of ".xls" that are really text: an HTML table and an Excel 2003 XML spreadsheet."""

from collections.abc import Iterator
from contextlib import suppress
from html.parser import HTMLParser
from pathlib import Path

from dagster_project.exports.cells import Cell, CellRow, ReadingError, Sheet
from dagster_project.exports.formats.delimited import FALLBACK

_MAX_COLUMNS = 16_384


class _Tables(HTMLParser):
    """Gathers rows by sheet. All the tables of a web page are one sheet."""

    def __init__(self) -> None:
        super().__init__()
        self.sheets: dict[str, list[tuple[int, CellRow]]] = {"": []}
        self.rows = self.sheets[""]
        self.open_tables = 0
        self.row: list[Cell] = []
        self.text: list[str] | None = None
        self.numeric = False
        self.span = 1
        self.spanned: dict[int, int] = {}
        """For each column, the last row that a cell above reaches down to."""
        self.hidden: dict[str, set[int]] = {}
        self.sheet, self.from_1904 = "", False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        given = {key.rpartition(":")[2]: value or "" for key, value in attrs}
        counts = {key: int(value) for key, value in given.items() if value.isdecimal() and len(value) < 9}
        line = self.rows[-1][0] if self.rows else 0
        if tag == "worksheet":
            self.sheet = given.get("name", "")
            self.rows = self.sheets.setdefault(self.sheet, [])
            self.spanned = {}
        elif tag == "table":
            self.open_tables += 1
        elif tag in ("tr", "row"):
            self._end_cell()
            self.row = []
            self.rows.append((counts.get("index", line + 1), self.row))
            if given.get("hidden", "0") != "0" or "display:none" in given.get("style", "").replace(" ", ""):
                self.hidden.setdefault(self.sheet, set()).add(self.rows[-1][0])
        elif tag == "date1904":
            self.from_1904 = True
        elif tag in ("td", "th", "cell"):
            self._end_cell()
            while len(self.row) < min(counts.get("index", 0), _MAX_COLUMNS) - 1 or (
                self.spanned.get(len(self.row), -1) >= line
            ):
                self.row.append("")
            self.text, self.numeric = [], False
            self.span = min(counts.get("colspan", counts.get("mergeacross", 0) + 1), _MAX_COLUMNS)
            for column in range(len(self.row), len(self.row) + self.span):
                self.spanned[column] = line + counts.get("rowspan", 1) - 1
        elif tag == "data":
            self.numeric = given.get("type") == "Number"
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("td", "th", "cell", "data", "table"):
            self._end_cell()
        if tag == "table":
            self.open_tables -= 1

    def handle_data(self, data: str) -> None:
        if self.text is not None:
            self.text.append(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

    def _end_cell(self) -> None:
        if self.text is not None:
            cell: Cell = "".join(self.text).strip()
            with suppress(ValueError):
                cell = float(str(cell)) if self.numeric else cell
            self.row.extend([cell, *[""] * (self.span - 1)])
            self.text = None


def markup_sheets(path: Path, encoding: str) -> Iterator[Sheet]:
    tables = _Tables()
    with path.open(encoding=encoding, errors=FALLBACK) as file:
        while chunk := file.read(1 << 20):
            tables.feed(chunk)
    if tables.open_tables > 0:
        raise ReadingError("it stops in the middle of its table. Export or copy it again.")
    if not any(tables.sheets.values()):
        raise ReadingError("it is a web page or XML document with no table in it. Export it as CSV or XLSX.")
    for name, rows in tables.sheets.items():
        yield Sheet(name, iter(rows), hidden_rows=tables.hidden.get(name, ()), from_1904=tables.from_1904)
