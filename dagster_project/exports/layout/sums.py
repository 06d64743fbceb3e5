"""The sums that a report might state, to test its totals against."""

from collections.abc import Sequence

import numpy as np

from dagster_project.exports.layout.raw_table import Mask, RawTable
from dagster_project.exports.values.fields import Typed
from dagster_project.exports.warnings.notes import Note
from solvers.values import Floats

_ROUNDING_POUNDS = 0.999
_ROWS_TRIED = 200


class Sums:
    """The sums that a report might state: of a run of lines, or of one month, facility or county."""

    def __init__(
        self, table: RawTable, keys: Sequence[Typed], pounds: Floats, skipped: Mask, totals: Mask
    ) -> None:
        self.table = table
        self.months = keys[0].values.astype("datetime64[M]")
        self.counts = np.concatenate([[0], np.cumsum(pounds != 0)])
        edges = [edge for part in table.parts for edge in (part.rows.start, part.rows.stop)]
        self.edges = np.unique(np.concatenate([edges, np.flatnonzero(totals)]))
        # The report may or may not count the lines that `skip` drops.
        variants = [pounds, np.where(skipped, 0, pounds)] if skipped.any() else [pounds]
        self.running = [np.concatenate([[0], np.cumsum(variant)]) for variant in variants]
        self.sorted_edges = [self.edges[np.argsort(running[self.edges])] for running in self.running]
        self.sorted_sums = [
            running[edges] for running, edges in zip(self.running, self.sorted_edges, strict=True)
        ]
        groups: list[np.ndarray] = [
            np.unique(self.months, return_inverse=True)[1],
            *(key.cells.codes for key in keys[1:]),
        ]
        self.groups = [(group, np.bincount(group, variant)) for variant in variants for group in groups]
        self.grouped = np.concatenate([sums for _, sums in self.groups])

    def of_group(self, row: int, stated: float) -> bool:
        """Whether `stated` is the sum of the row's own month, facility or county."""
        return bool(stated) and any(abs(sums[group[row]] - stated) < 0.005 for group, sums in self.groups)

    def explain_most(self, rows: Mask, stated: Floats) -> bool:
        """Whether complete lines that mention a total are totals, and no agency or cereal of that name."""
        tried = np.flatnonzero(rows)[:_ROWS_TRIED].tolist()
        most = sum(self.explain(row, stated[row], 1) for row in tried) > len(tried) / 2
        return most and any(self.explain(row, stated[row], 2) for row in tried)

    def explain(self, row: int, stated: float, fewest_lines: int) -> bool:
        """Whether the lines between this row and some other total, above or below, add up to `stated`."""
        if fewest_lines and not stated:
            return False
        if fewest_lines:  # the row may be a real line, so a chance match must be out of the question
            position = int(np.searchsorted(self.edges, row))
            near = self.edges[[0, max(position - 1, 0), min(position + 1, len(self.edges) - 1), -1]]
            near = near[abs(self.counts[near] - self.counts[row]) >= fewest_lines]
            spans = (np.sign(row - near) * (running[row] - running[near]) for running in self.running)
            return any((abs(span - stated) < 0.005).any() for span in spans)
        for running, sums in zip(self.running, self.sorted_sums, strict=True):
            for target in (running[row] - stated, running[row] + stated):
                low, high = np.searchsorted(sums, [target - _ROUNDING_POUNDS, target + _ROUNDING_POUNDS])
                if high > low and (stated or high > low + 1):
                    return True
            if abs(running[-1] - stated) < _ROUNDING_POUNDS:
                return True
        return bool((abs(self.grouped - stated) < _ROUNDING_POUNDS).any())

    def disagreement(self, row: int, stated: float) -> Note:
        part = self.table.part_of(row)
        previous = max(self.edges[max(int(np.searchsorted(self.edges, row)) - 1, 0)], part.rows.start)
        running = self.running[0]
        spans = [(part.rows.start, part.rows.stop), (previous, row)]
        start, stop = min(
            (span for span in spans if span == spans[0] or self.counts[span[1]] > self.counts[span[0]]),
            key=lambda span: abs(running[span[1]] - running[span[0]] - stated),
        )
        months = np.unique(self.months[start:stop][~np.isnat(self.months[start:stop])])
        message = (
            f"The total on {self.table.place(row)} is {stated:,.2f} lb, but its lines add up to "
            f"{running[stop] - running[start]:,.2f} lb. The lines were used. Check that none was deleted "
            "or filtered out of the export."
        )
        return Note("total_disagrees", message, months[0].item() if len(months) == 1 else None)
