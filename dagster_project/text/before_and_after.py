"""Each county's pounds in some months, beside its usual pounds. Alerts take their figures from this."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dagster_project.warehouse.database import Database, Row, sql_file
from solvers.values import Floats

Group = NDArray[np.bool_]
"""By county: whether it belongs."""

USUAL_MONTHS = 12


def county_pounds(db: Database) -> dict[date, Row]:
    """The rows of sql/before_and_after.sql by month, oldest first. One query serves every page and alert."""
    return {row["month"]: row for row in db.rows(sql_file("before_and_after"))}


@dataclass(frozen=True, eq=False)
class BeforeAndAfter:
    """It holds the counties that are on record in the last month after, and in some month before."""

    counties: list[str]
    areas: list[str | None]
    before: Floats
    """Month by county. A county that was not served yet has its median."""
    after: Floats
    """By county, the mean pounds a month."""
    fair_lbs: Floats
    """By county, the mean fair share in the months after."""

    @classmethod
    def read(cls, db: Database, before: Sequence[date], after: Sequence[date]) -> "BeforeAndAfter":
        """From county_service, for those months."""
        served = county_pounds(db)
        last, known = served[max(after)], {name for month in before for name in served[month]["counties"]}
        areas = {
            name: area for name, area in zip(last["counties"], last["areas"], strict=True) if name in known
        }

        def table(months: Sequence[date], column: str) -> Floats:
            rows = (dict(zip(served[m]["counties"], served[m][column], strict=True)) for m in months)
            return np.array([[row.get(name, np.nan) for name in areas] for row in rows], dtype=float)

        usual = table(before, "received_lbs")
        if np.isnan(usual).any():
            usual = np.where(np.isnan(usual), np.nanmedian(usual, axis=0), usual)
        later, fair = (np.nanmean(table(after, name), axis=0) for name in ("received_lbs", "fair_share_lbs"))
        return cls([*areas], [*areas.values()], usual, later, fair)

    @property
    def everyone(self) -> Group:
        return np.ones(len(self.counties), dtype=bool)

    def group(self, names: Sequence[str]) -> Group:
        """The counties of those names."""
        return np.array([county in names for county in self.counties], dtype=bool)

    @cached_property
    def usual(self) -> Floats:
        """By county, the pounds of a usual month: the median."""
        return np.asarray(np.median(self.before, axis=0))

    def usual_lbs(self, group: Group) -> float:
        """A group's pounds in a usual month."""
        return float(np.median(self.before[:, group].sum(axis=1)))

    def gain_lbs(self, group: Group) -> float:
        """A group's pounds a month, less its usual ones."""
        return float(self.after[group].sum()) - self.usual_lbs(group)

    def growth(self, group: Group) -> float:
        """That gain as a share of the usual pounds, or 0 where there were none."""
        return self.gain_lbs(group) / usual if (usual := self.usual_lbs(group)) > 0 else 0.0

    def parts(self, group: Group) -> tuple[float, float]:
        """A group's usual part of all the food, and its part after."""
        ours, theirs = self.usual_lbs(group), self.usual_lbs(~group)
        return ours / (ours + theirs or 1), float(self.after[group].sum() / (self.after.sum() or 1))

    def shift_lbs(self, group: Group) -> float:
        """A group's pounds a month, less what its usual part of the same food would have been."""
        usual, after = self.parts(group)
        return float((after - usual) * self.after.sum())

    @cached_property
    def against_the_rest(self) -> Floats:
        """By county, its pounds over its usual ones, divided by the same for all others together.

        The members of an area have the area's figure. It is 1 where there is nothing to compare.
        """
        units = np.array(
            [f"area {a}" if a else f"county {c}" for c, a in zip(self.counties, self.areas, strict=True)]
        )
        together = (units[:, None] == units).astype(float)
        own, own_usual = together @ self.after, together @ self.usual
        rest, rest_usual = (1 - together) @ self.after, (1 - together) @ self.usual
        known = (own_usual > 0) & (rest_usual > 0)
        ratios = own * rest_usual / np.maximum(own_usual * rest, 1e-9)
        return np.where(known, ratios, 1.0)
