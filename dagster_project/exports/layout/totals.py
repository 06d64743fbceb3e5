"""Tell lines of data from the headings, footers and totals among them, and check the totals."""

import re
from collections.abc import Sequence

import numpy as np

from dagster_project.exports.cells import ONLY_TOTAL, TOTAL_LABEL, text_of
from dagster_project.exports.layout.raw_table import Mask, RawTable
from dagster_project.exports.values.dates import is_bare_month
from dagster_project.exports.values.fields import Typed
from dagster_project.exports.warnings.notes import Note
from solvers.values import Floats

_SURELY_TOTAL = re.compile(r"\bsub[ -]?totals?\b|\b(grand|report) totals?\b", re.I)
_EVERYTHING = re.compile(r"^\(?all( (counties|facilities|locations|sites|branches|warehouses))?\)?$", re.I)
_STATISTIC = re.compile(
    r"\b(average|avg|mean|count|min|minimum|max|maximum|records|rows|lines|page)\W*$", re.I
)
_ENDS_OR_STARTS_A_TOTAL = re.compile(r"totals?\W*$|^\W*(sub[ -]?total|total( for\b|:))", re.I)
_PAGE = re.compile(r"^page\b", re.I)
_RULE_OR_CAPTION = re.compile(r"^[-=_*]{2,}$|^[a-z .]+:$", re.I)
_ROUNDING_POUNDS = 0.999
_MOST_NOTES = 5
_ROWS_TRIED = 200


def _unknown_and(field: Typed, pattern: re.Pattern[str]) -> Mask:
    """The rows in which a field holds no value of its own but a label of this pattern."""
    labels = np.zeros(len(field.cells.values), dtype=bool)
    for code in np.unique(field.cells.codes[~field.known]):
        labels[code] = bool(pattern.search(text_of(field.cells.values[code])))
    return labels[field.cells.codes] & ~field.known


def data_rows(table: RawTable, date: Typed, places: Sequence[Typed], pounds: Typed, skipped: Mask) -> Mask:
    """Which rows are lines of data, good or bad. A stated total that disagrees adds a note to the table.

    `places` are the facility and county fields that have a column.
    """
    keys = [date, *places]
    texts = {text for row in table.unusual.values() for text in row}

    def noted(pattern: re.Pattern[str]) -> Mask:
        labels = set(filter(pattern.search, texts))
        rows = np.zeros(len(table.lines), dtype=bool)
        rows[[row for row, found in table.unusual.items() if not labels.isdisjoint(found)]] = True
        return rows

    def anywhere(masks: Sequence[Mask]) -> Mask:
        return np.logical_or.reduce(masks)

    def labelled(pattern: re.Pattern[str]) -> Mask:
        return anywhere([_unknown_and(key, pattern) for key in keys])

    filled = np.full(len(table.lines), 4)
    filled[list(table.unusual)] = [len(texts) for texts in table.unusual.values()]
    whole = ~anywhere([key.blank for key in keys])
    undated = ~date.known if "date" in table.parts[0].columns else ~whole
    worded, bare_total = noted(TOTAL_LABEL), noted(ONLY_TOTAL)
    valid = ~anywhere([~key.known for key in keys])
    placed = anywhere([place.known for place in places] or [~undated])
    sure = labelled(TOTAL_LABEL) | (noted(_SURELY_TOTAL) & ~whole)
    # An agency or a cereal can be called "Total ...", on a line that lacks only its date.
    line_like = pounds.known & date.blank & (filled >= 4) & ~noted(_ENDS_OR_STARTS_A_TOTAL)
    for place in places:
        line_like &= place.known
    sure |= worded & undated & (~whole | ~pounds.known) & ~line_like
    sure |= undated & pounds.known & (filled == 1) & _last_with_weight(table, pounds.known)
    statistic = undated & ~whole & (labelled(_STATISTIC) | (noted(_STATISTIC) & (filled <= 2)))
    statistic |= ~placed & (labelled(_PAGE) | _unknown_and(pounds, _PAGE))
    recognised = np.sum([key.known for key in keys], axis=0)
    some_place = anywhere([~place.blank for place in places] or [filled > 1])
    data = (
        pounds.known | (recognised >= 2) | (~undated & some_place) | (whole & ~pounds.blank) | (filled >= 4)
    )
    data &= pounds.known | ~labelled(_RULE_OR_CAPTION)
    for row in table.faults:
        data[row] |= _looks_like_data(table, row, date)
    data &= ~sure & ~statistic
    sure &= pounds.known & ~statistic

    def sums_without(rows: Mask) -> _Sums:
        return _Sums(
            table, keys, np.where(data & ~rows, np.nan_to_num(pounds.values), 0), skipped, sure | rows
        )

    # These may be totals too, but only their arithmetic can show it.
    weighed = data & pounds.known
    months = date.cells.where(is_bare_month)
    month_of = date.values.astype("datetime64[M]")
    months &= np.isin(month_of, np.unique(month_of[date.known & ~months]))  # it can total only its own lines
    unlabelled = weighed & ~bare_total & ((undated & date.blank) | (months & ~whole))
    possible = unlabelled | (weighed & ((worded & ~whole) | bare_total | labelled(_EVERYTHING)))
    complete = weighed & valid & (worded | months) & ~possible
    worth_trying = complete.sum() > 1 or (complete & (months | noted(_ENDS_OR_STARTS_A_TOTAL))).any()
    if worth_trying and sums_without(possible | complete).explain_most(complete, pounds.values):
        data, sure = data & ~complete, sure | complete
        table.notes.append(_left_out(table, complete))
    if not (sure | possible).any():
        return data
    sums = sums_without(possible)
    for row in np.flatnonzero(possible).tolist():
        bare, stated = not whole[row] and filled[row] <= 2, pounds.values[row]
        data[row] = not (sums.explain(row, stated, 1 if bare else 2) or (bare and sums.of_group(row, stated)))
    if data[unlabelled].sum() > unlabelled.sum() / 2:  # of many undated lines, a few match by chance
        data |= unlabelled & (filled > 1)
    sums = sums_without(~data & sure)
    wrong = [row for row in np.flatnonzero(sure).tolist() if not sums.explain(row, pounds.values[row], 0)]
    table.notes.extend(sums.disagreement(row, pounds.values[row]) for row in wrong[:_MOST_NOTES])
    if (counted := data & bare_total & whole & ~skipped).any():
        message = (
            f'The row at {table.place(int(counted.argmax()))} says "Total" but is not the sum of the lines '
            "around it, so it was counted as a line. If it is a total, drop it with `skip`."
        )
        table.notes.append(Note("total_counted", message))
    return data


def _left_out(table: RawTable, rows: Mask) -> Note:
    message = (
        f"{rows.sum():,} of the rows, the first at {table.place(int(rows.argmax()))}, name a total or a "
        "month and equal the sum of the lines beside them, so they were left out. If they are real lines, "
        "sort the file another way."
    )
    return Note("total_left_out", message)


def _looks_like_data(table: RawTable, row: int, date: Typed) -> bool:
    """Whether a misshapen row starts as a line does, and not as a footer such as "Printed 3/1/2024"."""
    first = table.unusual.get(row, ("0",))[0]
    return bool(date.known[row]) or not re.match(r"\W*(\d+ )?[A-Za-z]+:? ", first + " " * first.isalpha())


def _last_with_weight(table: RawTable, weighed: Mask) -> Mask:
    last = np.zeros(len(weighed), dtype=bool)
    for part in table.parts:
        last[part.rows][np.flatnonzero(weighed[part.rows])[-1:]] = True
    return last


class _Sums:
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
