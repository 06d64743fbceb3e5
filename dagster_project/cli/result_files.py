"""A query's rows as a file. The query itself never gets to touch one."""

import io
import math
import tempfile
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from dagster_project.cli.output import write_csv
from dagster_project.errors import FairshareError, UsageError
from dagster_project.folder import write_whole

Types = dict[str, str]
"""Each column's name, and its type in DuckDB."""
Tuples = list[tuple[Any, ...]]

EXCEL_ROWS = 1_048_575


def save_result(path: Path, types: Types, rows: Tuples) -> None:
    content = ENDINGS[path.suffix.lower()](types, rows)
    try:
        write_whole(path, content)
    except PermissionError:
        raise FairshareError(
            f"{path} cannot be replaced. If Excel or another program has it open, close it and try again."
        ) from None


def _csv(types: Types, rows: Tuples) -> bytes:
    text = io.StringIO()
    write_csv(text, list(types), rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel misreads accents


def _xlsx(types: Types, rows: Tuples) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    from dagster_project.text.spreadsheets import as_text

    if len(rows) > EXCEL_ROWS:
        raise UsageError(f"Excel holds {EXCEL_ROWS:,} rows, not {len(rows):,}. Write .csv or .parquet.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Query")
    sheet.freeze_panes = "A2"
    for number, name in enumerate(types, 1):
        sheet.column_dimensions[get_column_letter(number)].width = max(len(name) + 2, 18)

    def cell(value: Any) -> Any:
        if isinstance(value, float) and not math.isfinite(value):
            return None
        if isinstance(value, datetime):
            return value.replace(tzinfo=None)
        is_plain = value is None or isinstance(value, int | float | Decimal | date)
        return value if is_plain else as_text(WriteOnlyCell(sheet), str(value))

    for row in [tuple(types), *rows]:
        sheet.append([cell(value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _parquet(types: Types, rows: Tuples) -> bytes:
    import pandas as pd

    from dagster_project.warehouse.database import Database, literal, quoted

    with tempfile.TemporaryDirectory() as place, Database(":memory:", pandas_analyze_sample=10**9) as db:
        path = Path(place, "rows.parquet")
        # Parquet has no integer as wide as the one that DuckDB sums into.
        columns = (f"{quoted(name)} {kind.replace('HUGEINT', 'BIGINT')}" for name, kind in types.items())
        db.execute(f"CREATE TABLE result ({', '.join(columns)})")
        db.insert("result", pd.DataFrame(rows, columns=list(types), dtype=object))
        db.execute(f"COPY result TO {literal(path)}")
        return path.read_bytes()


ENDINGS: dict[str, Callable[[Types, Tuples], bytes]] = {".csv": _csv, ".xlsx": _xlsx, ".parquet": _parquet}
