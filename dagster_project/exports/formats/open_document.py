"""How far an OpenDocument sheet reaches. A few bytes can repeat a row or a cell a million times."""

from typing import IO
from xml.parsers import expat


def farthest_cells(xml: IO[bytes]) -> list[tuple[int, int]]:
    """The last row and the last column that hold a value, from 1, for each sheet in a content.xml."""
    reach = _Reach()
    parser = expat.ParserCreate()
    parser.StartElementHandler = reach.enter
    parser.ParseFile(xml)
    return reach.sheets


class _Reach:
    def __init__(self) -> None:
        self.sheets: list[tuple[int, int]] = []
        self.row = self.column = 0

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        given = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        if name == "table":
            self.sheets.append((0, 0))
            self.row = 0
        elif name == "table-row":
            self.row, self.column = self.row + int(given.get("number-rows-repeated", 1)), 0
        elif name in ("table-cell", "covered-table-cell"):
            self.column += int(given.get("number-columns-repeated", 1))
            if self.sheets and any(key.endswith(("value", "value-type", "formula")) for key in given):
                self.sheets[-1] = (self.row, max(self.column, self.sheets[-1][1]))
