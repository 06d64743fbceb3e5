"""Tell a ledger that records outflows as negative from a file with returns in it."""

import re

import pandas as pd

from dagster_project.exports.cells import ReadingError, quoted
from dagster_project.exports.kinds import COMBINED, Kind
from dagster_project.exports.layout.raw_table import RawTable
from dagster_project.exports.layout.sheets import matches_any
from dagster_project.exports.options import ExportOptions
from dagster_project.exports.values.fields import is_plain
from dagster_project.exports.warnings.notes import Note

_FEW_CORRECTIONS = 3
_SUSPICIOUS_SHARE = 0.3


def is_negated(table: RawTable, options: ExportOptions) -> bool:
    return options.negate and not all(is_plain(part, options) for part in table.parts)


def signed_pounds(
    lines: pd.DataFrame, table: RawTable, name: str, kind: Kind, options: ExportOptions
) -> pd.Series:
    """The lines' pounds after `negate`. Raises if nearly all the food would then flow backwards."""
    negate = is_negated(table, options)
    pounds = 0.0 - lines["pounds"] if negate else lines["pounds"]
    file = re.split(r"[/\\]", name)[-1]
    backward, forward = pounds[pounds < 0], pounds[pounds > 0]
    if backward.empty or matches_any(file, options.corrections):
        return pounds
    section = f"under [exports.{kind}] in fairshare.toml"
    if negate:
        cause = "positive, and negate = true makes them returns"
        remedy = f"If they are ordinary lines, remove negate {section}, or reverse this file's signs."
    else:
        cause = "negative"
        remedy = f"If this ledger records its flows as negative, write negate = true {section}."
    counted = f"{len(backward):,} of its {len(backward) + len(forward):,} weights are {cause}."
    share = backward.sum() / (backward.sum() - forward.sum())
    if len(backward) > len(forward) and share > 0.5:
        confirm = f"If they are returns or corrections, write corrections = [{quoted(file)}] there."
        one_month = lines["date"].dt.to_period("M").nunique() == 1
        several = f"If it holds receipts and shipments, put it in inbox/{COMBINED}." * (len(forward) > 0)
        if kind in ("transfers", "inventory") or len(backward) > _FEW_CORRECTIONS or not one_month:
            mixed = [note.message for note in table.notes if note.code == "unwanted_lines"]
            raise ReadingError(" ".join([counted, *mixed, remedy, confirm, several]).strip())
        table.notes.append(
            Note("corrections", f"{counted} They were read as corrections. {remedy} {confirm}")
        )
    elif share > _SUSPICIOUS_SHARE and len(backward) > _FEW_CORRECTIONS:
        message = (
            f"{counted} They take back {-backward.sum():,.0f} of {forward.sum():,.0f} lb. If the file mixes "
            "kinds of entries, or has both sides of each, drop the others with `skip`, or put it "
            f"in inbox/{COMBINED}."
        )
        table.notes.append(Note("many_negative", message))
    return pounds
