"""The files that `--need` names, as a table by county, one by ZIP code, or both."""

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from dagster_project.errors import UsageError
from dagster_project.starter.need_headers import need_sheets
from dagster_project.starter.need_table import NeedTable
from dagster_project.starter.zip_need import ZipNeed


class NeedTables(NamedTuple):
    by_county: NeedTable | None = None
    by_zip: ZipNeed | None = None


def read_need_files(
    paths: Sequence[Path], year: int | None, columns: Sequence[str], scratch: Path, *, for_districts: bool
) -> NeedTables:
    """The tables in these files. Of a workbook with both, the ZIP codes are read only `for_districts`."""
    by_county, by_zip, sheets = list[NeedTable](), list[ZipNeed](), []
    for path in (_unpacked(path, scratch) for path in paths):
        counties, zips = need_sheets(path, year, columns)
        if counties or not zips:
            by_county.append(NeedTable(path, year, columns))
            sheets += [(path, zips)] if zips and for_districts else []
        else:
            by_zip.append(ZipNeed(path, zips, year))
    by_zip = by_zip or [ZipNeed(path, zips, year) for path, zips in sheets]
    for tables, what in ((by_county, "county"), (by_zip, "ZIP code")):
        if len(tables) > 1:
            raise UsageError(
                f"{tables[0].name} and {tables[1].name} both give the need by {what}. Name only one of them, "
                "since all places must be compared by one measure."
            )
    return NeedTables(next(iter(by_county), None), next(iter(by_zip), None))


def _unpacked(path: Path, scratch: Path) -> Path:
    """The Census Bureau sends its table in a ZIP file, between two files of notes."""
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if names := [name for name in archive.namelist() if re.search(r"[-_.]data\.csv$", name, re.I)]:
                return Path(archive.extract(max(names), scratch / "need"))
    return path
