"""Decide how a column is written from the values that can be read in one way only."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dagster_project.exports.cells import ReadingError, quoted
from dagster_project.exports.layout.raw_table import Column

_CLEAR_MAJORITY = 4


@dataclass(frozen=True)
class Ballot:
    """A column, and what a message needs to point at one of its values and at the setting."""

    column: Column
    place: Callable[[int], str]
    section: str

    def rows(self, values: Sequence[int]) -> int:
        return int(np.isin(self.column.codes, values).sum())

    def example(self, values: Sequence[int]) -> str:
        row = int(np.isin(self.column.codes, values).argmax())
        return f"{quoted(self.column[row])} ({self.place(row)})"

    def advice(self, *settings: str) -> str:
        return f"write {' or '.join(settings)} under [{self.section}] in fairshare.toml"

    def winner(self, evidence: dict[str, list[int]], setting: str, what: str) -> str | None:
        """The one of two forms that the column has. A few strays lose; a real mixture cannot be read."""
        (fewer, loser), (more, winner) = sorted(
            (self.rows(values), form) for form, values in evidence.items()
        )
        if more < fewer * _CLEAR_MAJORITY:
            advice = self.advice(*(f'{setting} = "{form}"' for form in evidence))
            raise ReadingError(
                f"it mixes two {what}, as in {self.example(evidence[winner])} and "
                f"{self.example(evidence[loser])}. Correct the file, or {advice}."
            )
        return winner if more else None
