"""Which column to suggest for a field whose header is not recognised, going by its values."""

import re
from collections.abc import Mapping, Sequence

from dagster_project.exports.cells import Cell, CellRow, text_of
from dagster_project.exports.values.dates import is_date, without_time
from dagster_project.exports.values.numbers import read_number

Sample = Mapping[str, Sequence[Cell]]
"""The first cells that are filled under each header."""

_ANOTHER_DAY = re.compile(r"exp(ir|\b|_)|best|(use|sell).?by|last|sold|birth|\bdob\b|due|mfg|manufact", re.I)
_BOOKKEEPING = re.compile(r"creat|modif|updat|enter|print|run|extract|export|request", re.I)


def sample_of(header: CellRow, rows: Sequence[CellRow]) -> dict[str, list[Cell]]:
    full = [row for row in rows if sum(cell != "" for cell in row) > 1]
    return {
        text_of(title): [row[i] for row in full if i < len(row) and row[i] != ""]
        for i, title in enumerate(header)
        if text_of(title)
    }


def days_in(cells: Sequence[Cell]) -> int:
    """How many different days a column has, or 0 if it holds something else."""
    days = [without_time(cell) for cell in cells if is_date(cell)]
    return len({re.sub(r"\d+:[\d:]+", "", text_of(day)) for day in days}) if len(days) > len(cells) / 2 else 0


def likely_dates(hinted: Sequence[str], sample: Sample, of_a_count: bool) -> list[str]:
    """A count has one day for many lines. A movement's day varies, unlike the day of the report."""
    written = [h for h, cells in sample.items() if not all(read_number(c).point > 0 for c in cells)]
    days = {header: days_in(sample.get(header, ())) for header in [*hinted, *written]}
    found = [
        h for h in days if (days[h] or (h in hinted and not sample.get(h))) and not _ANOTHER_DAY.search(h)
    ]
    if of_a_count:
        return sorted(found, key=days.__getitem__)
    return sorted(found, key=lambda header: (bool(_BOOKKEEPING.search(header)), days[header] == 1))


def likely_weights(hinted: Sequence[str], sample: Sample) -> list[str]:
    """Those of the hinted columns that hold numbers, unlike "Weight Unit"."""
    return [h for h in hinted if not sample.get(h) or any(re.search(r"\d", text_of(c)) for c in sample[h])]
