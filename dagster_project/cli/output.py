"""Data goes to standard output, progress to standard error. Users' text stays text in both."""

import csv
import json
import math
import re
import sys
from collections.abc import Sequence
from datetime import date, time
from decimal import Decimal
from typing import Any, TextIO

import click

CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Text that cannot steer a terminal."""
    return CONTROL_CHARACTERS.sub("\ufffd", text)


def say(text: str) -> None:
    click.echo(printable(text), err=True)


def show(text: str) -> None:
    click.echo(printable(text))


def print_json(value: Any) -> None:
    click.echo(json.dumps(_plain(value), indent=2))


def print_rows(rows: list[dict[str, Any]], output_format: str, columns: Sequence[str] = ()) -> None:
    """Print rows. `columns` gives the header where there may be no row to take it from."""
    header = list(columns or (rows[0] if rows else ()))
    cells = [[_plain(row.get(column)) for column in header] for row in rows]
    if output_format == "json":
        print_json(rows)
    elif output_format == "csv":
        write_csv(sys.stdout, header, cells)
    else:
        show(_table(header, cells))


def write_csv(file: TextIO, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    lines = ([_csv_cell(_plain(cell)) for cell in row] for row in [header, *rows] if row)
    csv.writer(file, lineterminator="\n").writerows(lines)


def _plain(value: Any) -> Any:
    """A value that JSON can hold."""
    match value:
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case None | int() | str():
            return value
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
        case date() | time():
            return value.isoformat()
    return _plain(value.tolist()) if hasattr(value, "tolist") else str(value)


def _csv_cell(cell: Any) -> Any:
    """Excel holds 15 digits, and runs a cell that starts like a formula; an apostrophe keeps it text."""
    if isinstance(cell, float):
        return float(f"{cell:.15g}")
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def _table(header: list[str], cells: list[list[Any]]) -> str:
    from tabulate import tabulate

    if not cells:
        return "  ".join([*header, "(no rows)"])
    columns = list(zip(*cells, strict=True))
    numeric = [all(cell is None or type(cell) in (int, float) for cell in column) for column in columns]
    texts = zip(*map(_column_texts, columns), strict=True)
    align = ["right" if is_numeric else "left" for is_numeric in numeric]
    return tabulate(texts, header, colalign=align, disable_numparse=True)


def _column_texts(column: Sequence[Any]) -> list[str]:
    """Give a column's numbers the same decimals: as few as show them, to about six digits."""
    numbers = [cell for cell in column if isinstance(cell, float)]
    most = 2 if any(abs(number) >= 1000 for number in numbers) else 4
    decimals = next(d for d in range(most + 1) if all(round(n, d) == round(n, most) for n in numbers))
    return [
        "" if cell is None else f"{cell:z,.{decimals}f}" if isinstance(cell, float) else str(cell)
        for cell in column
    ]
