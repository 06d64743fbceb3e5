"""Tell lines of data from the headings, footers and totals among them, and check the totals."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from dagster_project.exports.cells import ONLY_TOTAL, TOTAL_LABEL, text_of
from dagster_project.exports.layout.raw_table import Mask, RawTable
from dagster_project.exports.layout.sums import Sums
from dagster_project.exports.values.dates import is_bare_month
from dagster_project.exports.values.fields import Typed
from dagster_project.exports.warnings.notes import Note

_SURELY_TOTAL = re.compile(r"\bsub[ -]?totals?\b|\b(grand|report) totals?\b", re.I)
_EVERYTHING = re.compile(r"^\(?all( (counties|facilities|locations|sites|branches|warehouses))?\)?$", re.I)
_STATISTIC = re.compile(
    r"\b(average|avg|mean|count|min|minimum|max|maximum|records|rows|lines|page)\W*$", re.I
)
_ENDS_OR_STARTS_A_TOTAL = re.compile(r"totals?\W*$|^\W*(sub[ -]?total|total( for\b|:))", re.I)
_PAGE = re.compile(r"^page\b", re.I)
_RULE_OR_CAPTION = re.compile(r"^[-=_*]{2,}$|^[a-z .]+:$", re.I)
_MOST_NOTES = 5
_FULL = 4
"""A row with this many cells filled is no heading or footer."""


def data_rows(table: RawTable, date: Typed, places: Sequence[Typed], pounds: Typed, skipped: Mask) -> Mask:
    """Which rows are lines of data, good or bad. A stated total that disagrees adds a note to the table.

    `places` are the facility and county fields that have a column.
    """
    rows = _Rows(table, date, places, pounds, skipped)
    statistics, totals = rows.statistics(), rows.stated_totals()
    data = rows.like_lines() & ~totals & ~statistics
    totals &= pounds.known & ~statistics
    # What is left may hold totals too, but only their arithmetic can show it.
    unlabelled, doubtful, complete = rows.possible_totals(data)
    if rows.are_totals(complete, data & ~doubtful, totals | doubtful):
        data, totals = data & ~complete, totals | complete
        table.notes.append(_left_out(table, complete))
    if not (totals | doubtful).any():
        return data
    data &= ~rows.that_add_up(doubtful, data, totals)
    if data[unlabelled].sum() > unlabelled.sum() / 2:  # of many undated lines, a few match by chance
        data |= unlabelled & (rows.filled > 1)
    table.notes.extend(rows.disagreements(totals, data))
    if (counted := data & rows.bare_total & rows.whole & ~skipped).any():
        table.notes.append(_counted(table, counted))
    return data


class _Rows:
    """What each row of a table shows of being a line or a total. The keys are its date and its places."""

    def __init__(
        self, table: RawTable, date: Typed, places: Sequence[Typed], pounds: Typed, skipped: Mask
    ) -> None:
        self.table, self.date, self.places, self.pounds, self.skipped = table, date, places, pounds, skipped
        self.keys = [date, *places]
        self.texts = {text for row in table.unusual.values() for text in row}
        self.filled = np.full(len(table.lines), _FULL)
        self.filled[list(table.unusual)] = [len(texts) for texts in table.unusual.values()]
        self.whole = ~_anywhere([key.blank for key in self.keys])
        self.undated = ~date.known if "date" in table.parts[0].columns else ~self.whole
        self.worded, self.bare_total = self.mention(TOTAL_LABEL), self.mention(ONLY_TOTAL)
        self.months = date.cells.where(is_bare_month)
        if self.months.any():  # a month can total only its own lines
            month = date.values.astype("datetime64[M]")
            self.months &= np.isin(month, np.unique(month[date.known & ~self.months]))

    def mention(self, pattern: re.Pattern[str]) -> Mask:
        """The rows with such a label in any cell."""
        rows = np.zeros(len(self.filled), dtype=bool)
        if labels := set(filter(pattern.search, self.texts)):
            rows[[row for row, found in self.table.unusual.items() if not labels.isdisjoint(found)]] = True
        return rows

    def labelled(self, pattern: re.Pattern[str]) -> Mask:
        """The rows with such a label in place of a key."""
        return _anywhere([_unknown_and(key, pattern) for key in self.keys])

    def stated_totals(self) -> Mask:
        """The rows that their wording or position shows to be totals."""
        weighed = self.pounds.known
        # An agency or a cereal can be called "Total ...", on a line that lacks only its date.
        lacks_only_date = weighed & self.date.blank & ~_anywhere([~place.known for place in self.places])
        line_like = lacks_only_date & (self.filled >= _FULL) & ~self.mention(_ENDS_OR_STARTS_A_TOTAL)
        return (
            self.labelled(TOTAL_LABEL)
            | (self.mention(_SURELY_TOTAL) & ~self.whole)
            | (self.worded & self.undated & (~self.whole | ~weighed) & ~line_like)
            | (self.undated & weighed & (self.filled == 1) & _last_with_weight(self.table, weighed))
        )

    def statistics(self) -> Mask:
        """Averages, counts and page numbers."""
        named = self.labelled(_STATISTIC) | (self.mention(_STATISTIC) & (self.filled <= 2))
        placed = _anywhere([place.known for place in self.places] or [~self.undated])
        page = self.labelled(_PAGE) | _unknown_and(self.pounds, _PAGE)
        return (self.undated & ~self.whole & named) | (~placed & page)

    def like_lines(self) -> Mask:
        """The rows that have enough of a line, unlike headings, rules and footers."""
        some_place = _anywhere([~place.blank for place in self.places] or [self.filled > 1])
        enough = (
            (np.sum([key.known for key in self.keys], axis=0) >= 2)
            | (~self.undated & some_place)
            | (self.whole & ~self.pounds.blank)
            | (self.filled >= _FULL)
        )
        data = self.pounds.known | (enough & ~self.labelled(_RULE_OR_CAPTION))
        for row in self.table.faults:
            data[row] |= _looks_like_data(self.table, row, self.date)
        return data

    def possible_totals(self, data: Mask) -> tuple[Mask, Mask, Mask]:
        """Rows with a gap and no label; those and the ones with a doubtful label; good lines with one."""
        weighed = data & self.pounds.known
        gap = (self.undated & self.date.blank) | (self.months & ~self.whole)
        unlabelled = weighed & gap & ~self.bare_total
        label = (self.worded & ~self.whole) | self.bare_total | self.labelled(_EVERYTHING)
        doubtful = unlabelled | (weighed & label)
        valid = ~_anywhere([~key.known for key in self.keys])
        return unlabelled, doubtful, weighed & valid & (self.worded | self.months) & ~doubtful

    def sums(self, lines: Mask, totals: Mask) -> Sums:
        pounds = np.where(lines, np.nan_to_num(self.pounds.values), 0)
        return Sums(self.table, self.keys, pounds, self.skipped, totals)

    def are_totals(self, complete: Mask, data: Mask, totals: Mask) -> bool:
        """Whether good lines that name a total or a month are totals. They stand or fall together."""
        plain = self.months | self.mention(_ENDS_OR_STARTS_A_TOTAL)
        if complete.sum() <= 1 and not (complete & plain).any():
            return False
        return self.sums(data & ~complete, totals | complete).explain_most(complete, self.pounds.values)

    def that_add_up(self, doubtful: Mask, data: Mask, totals: Mask) -> Mask:
        """The doubtful rows that are the sum of the lines beside them, or of their month or place."""
        sums, found = self.sums(data & ~doubtful, totals | doubtful), np.zeros(len(data), dtype=bool)
        for row in np.flatnonzero(doubtful).tolist():
            bare, stated = not self.whole[row] and self.filled[row] <= 2, self.pounds.values[row]
            found[row] = sums.explain(row, stated, 1 if bare else 2) or (bare and sums.of_group(row, stated))
        return found

    def disagreements(self, totals: Mask, data: Mask) -> Iterator[Note]:
        sums, stated = self.sums(data, totals), self.pounds.values
        wrong = [row for row in np.flatnonzero(totals).tolist() if not sums.explain(row, stated[row], 0)]
        return (sums.disagreement(row, stated[row]) for row in wrong[:_MOST_NOTES])


def _anywhere(masks: Sequence[Mask]) -> Mask:
    return np.logical_or.reduce(masks) if masks else np.zeros(1, dtype=bool)


def _unknown_and(field: Typed, pattern: re.Pattern[str]) -> Mask:
    """The rows in which a field holds no value of its own but a label of this pattern."""
    labels = np.zeros(len(field.cells.values), dtype=bool)
    for code in np.unique(field.cells.codes[~field.known]):
        labels[code] = bool(pattern.search(text_of(field.cells.values[code])))
    return labels[field.cells.codes] & ~field.known


def _counted(table: RawTable, rows: Mask) -> Note:
    message = (
        f'The row at {table.place(int(rows.argmax()))} says "Total" but is not the sum of the lines '
        "around it, so it was counted as a line. If it is a total, drop it with `skip`."
    )
    return Note("total_counted", message)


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
