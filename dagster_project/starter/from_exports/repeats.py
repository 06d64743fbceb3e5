"""Which daily totals of some exports only repeat those of another, before any is loaded."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

_SAME = ["date", "facility", "destination", "zip", "reason", "pounds"]
_MOST = 0.5
_ROUNDED_SHARE, _ROUNDED_LBS = 0.005, 1
"""Two systems' totals for one day and lane can differ by this much."""


def repeated(totals: Sequence[pd.DataFrame]) -> list[pd.Series]:
    """For each file's totals, those that an earlier file has too.

    Two files can agree on a day by chance, so most of one's pounds in that month must be in another.
    """
    rows = pd.concat(totals, keys=range(len(totals)), names=["file", None]).round({"pounds": 2})
    same = [name for name in _SAME if name in rows]
    first = rows.groupby(same[:-1], dropna=False)["pounds"].transform("first")
    rows["pounds"] = first.where(
        np.isclose(rows["pounds"], first, _ROUNDED_SHARE, _ROUNDED_LBS), rows["pounds"]
    )
    weight, files = rows["pounds"].abs(), [rows.index.get_level_values("file"), rows["month"]]
    shared = weight.where(rows.duplicated(same, keep=False), 0)
    in_a_copy = shared.groupby(files).transform("sum") > _MOST * weight.groupby(files).transform("sum")
    proven = in_a_copy.groupby([rows[name] for name in same], dropna=False).transform("any")
    again = rows.duplicated(same) & proven
    return [again[again.index.get_level_values("file") == at].droplevel("file") for at in range(len(totals))]
