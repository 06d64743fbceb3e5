"""Keep a workbook's summary, copied or unrelated sheets from being added to its data."""

import re

import numpy as np
import pandas as pd

from dagster_project.exports.cells import ReadingError, key_of, listing, quoted
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.known_headers import KIND_WORDS
from dagster_project.exports.layout.raw_table import RawTable
from dagster_project.exports.layout.sheets import passed_over
from dagster_project.exports.warnings.notes import Note

_ROUNDING_POUNDS = 0.51


def without_repeats(lines: pd.DataFrame, table: RawTable, kind: Kind) -> pd.DataFrame:
    """Drop the sheets that hold another kind of export or repeat the others, with a note for each."""
    sizes = lines["source_sheet"].value_counts(sort=False)
    if len(sizes) < 2:
        return lines
    kept = list(sizes.index)

    def drop(sheet: str, why: str) -> None:
        kept.remove(sheet)
        table.notes.append(passed_over(sheet, f"{why} To choose the sheets yourself, set `sheet`."))

    kinds = {s: [k for k, words in KIND_WORDS.items() if re.search(words, s, re.I)] for s in kept}
    if any(kind in named for named in kinds.values()):
        for sheet, named in kinds.items():
            if named and kind not in named:
                drop(sheet, f"Its name says that it holds {named[0]}.")
    dated = lines.assign(month=lines["date"].to_numpy().astype("datetime64[M]"))
    daily, monthly = (
        dated.groupby([period, "facility", "destination", "source_sheet"])["pounds"]
        .sum()
        .unstack()
        .reindex(columns=sizes.index)
        for period in ("date", "month")
    )
    days = dated.groupby(["source_sheet", "month"])["date"].nunique().groupby("source_sheet").max()
    totals = lines.groupby("source_sheet")["pounds"].sum()
    headers = {part.sheet: frozenset(map(key_of, part.header)) for part in table.parts}
    for sheet in sorted(kept, key=lambda sheet: (sizes[sheet], -sizes.index.get_loc(sheet))):
        others = [other for other in kept if other != sheet]
        detailed = [other for other in others if days.get(other, 0) > 1 or sizes[other] > sizes[sheet]]
        if _repeats(daily, sheet, others) or (days.get(sheet) == 1 and _repeats(monthly, sheet, detailed)):
            drop(sheet, "Its pounds repeat those of other sheets.")
        elif (
            days.get(sheet) == 1  # a cover sheet bears the day on which the report was run
            and sizes[others].sum() > sizes[sheet]
            and all(headers[other] != headers[sheet] for other in others)
            and abs(totals[sheet] - totals[others].sum()) <= _ROUNDING_POUNDS
        ):
            drop(sheet, "Its pounds are the total of the other sheets.")
    kept.sort(key=lambda sheet: -sizes[sheet])
    _check_overlap(table, kind, headers, monthly[kept].notna().groupby("month").any(), daily[kept])
    return lines[lines["source_sheet"].isin(kept)]


def _repeats(sums: pd.DataFrame, sheet: str, others: list[str]) -> bool:
    own = sums[sums[sheet].notna()]
    rivals = [own[others].sum(axis=1, min_count=1), *(own[other] for other in others)]
    return len(own) > 0 and any(
        np.allclose(own[sheet], rival, rtol=0, atol=_ROUNDING_POUNDS) for rival in rivals
    )


def _check_overlap(
    table: RawTable, kind: Kind, headers: dict[str, frozenset[str]], months: pd.DataFrame, days: pd.DataFrame
) -> None:
    for _, present in months.iterrows():
        sheets = list(present.index[present])
        if len({headers[sheet] for sheet in sheets}) > 1:
            raise ReadingError(
                f"the sheets {listing(sheets)} have different columns and the same months, so they may not "
                f"add up. Name those to read under [exports.{kind}] in fairshare.toml, such as "
                f"sheet = [{quoted(sheets[0])}]."
            )
    twice = days[days.count(axis=1) > 1]
    shared = twice.notna().any()
    if (twice.min(axis=1) == twice.max(axis=1)).sum() > max(1, len(twice) / 2):
        raise ReadingError(
            f"the sheets {listing(shared.index[shared])} are nearly the same, so one may be an older copy. "
            f"Delete it, or name those to read under [exports.{kind}]: sheet = [{quoted(shared.idxmax())}]."
        )
    if shared.any():
        added = listing(shared.index[shared])
        message = (
            f"The sheets {added} hold the same days and places with different pounds, and were added up. "
            f"To confirm or change that, write sheet = [{added}] under [exports.{kind}]."
        )
        table.notes.append(Note("sheets_added", message))
