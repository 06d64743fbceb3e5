"""Large delimited files a block at a time, split into cells with NumPy.

A block is given out only if the `csv` module would find the same records and cells in it.
"""

import csv
import io
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dagster_project.exports.formats.block_cells import Cells
from dagster_project.exports.formats.delimited import FALLBACK

BLOCK_BYTES = 4_000_000
_QUOTE, _RETURN, _NEWLINE = b'"\r\n'

Positions = NDArray[np.intp]


@dataclass(frozen=True)
class Block:
    """Whole records. Each array has an entry a record."""

    content: bytes
    delimiter: str
    starts: Positions
    """Where each record starts in `content`, and last its length."""
    lines: Positions
    """The line on which each record starts, and last the line after the block."""
    widths: Positions
    separators: tuple[Positions, Positions] | None = None
    """Where the separators between cells are, and how many come before each record, if that is known."""

    def record(self, index: int) -> list[str]:
        text = self.content[self.starts[index] : self.starts[index + 1]].decode("utf-8", FALLBACK)
        return next(
            csv.reader(io.StringIO(text, newline=""), delimiter=self.delimiter, skipinitialspace=True)
        )

    def mentioning(self, word: bytes) -> Positions:
        """The records that have a word, in any case."""
        lower, found = self.content.lower(), [-1]
        while (position := lower.find(word, found[-1] + 1)) >= 0:
            found.append(position)
        return np.searchsorted(self.starts, found[1:], side="right") - 1

    def columns(
        self, chosen: NDArray[np.bool_], positions: Collection[int], dated: int | None = None
    ) -> dict[int, tuple[list[str], Positions]]:
        """Each column's distinct cells and their codes, in the chosen records, which are equally wide.

        The column at `dated` loses its times of day.
        """
        if not chosen.any():
            return {position: ([], np.empty(0, np.intp)) for position in positions}
        cells = Cells(self.content)
        separators, before = self.separators or _separators(self.content, self.delimiter, self.starts)
        before, last = before[:-1][chosen], self.widths[chosen][0] - 1
        found = {}
        for position in positions:
            starts = separators[before + position - 1] + 1 if position else self.starts[:-1][chosen]
            ends = separators[before + position] if position < last else self.starts[1:][chosen] - 1
            found[position] = cells.distinct(starts, ends, position == dated)
        return found


def blocks(path: Path, delimiter: str, line: int) -> Iterator[Block | None]:
    """The records from a line on. None stands for the rest of the file, from the first block that is odd."""
    with path.open("rb") as file:
        if any(b"\r" in file.readline(BLOCK_BYTES).removesuffix(b"\r\n") for _ in range(line - 1)):
            yield None
            return
        rest = b""
        while content := rest + file.read(BLOCK_BYTES):
            last = len(content) < len(rest) + BLOCK_BYTES
            block = _block(content + b"\n" * (last and not content.endswith(b"\n")), delimiter, line)
            if not block or (last and len(block.content) < len(content)):
                yield None
                return
            yield block
            rest, line = content[len(block.content) :], int(block.lines[-1])


def _block(content: bytes, delimiter: str, line: int) -> Block | None:
    """The whole records at the start of some text, if its quotation marks all enclose cells."""
    data, separator = np.frombuffer(content, np.uint8), ord(delimiter)
    quotes, breaks = np.flatnonzero(data == _QUOTE), np.flatnonzero(data == _NEWLINE)
    last_lines = np.flatnonzero(np.searchsorted(quotes, breaks) % 2 == 0)
    if not len(last_lines):
        return None
    starts = np.concatenate([[0], breaks[last_lines] + 1])
    data, quotes = data[: starts[-1]], quotes[quotes < starts[-1]]
    opening, closing = quotes[::2], quotes[1::2]
    if not (
        np.isin(data[opening - 1], (separator, _NEWLINE, _QUOTE)).all()
        and np.isin(data[closing + 1], (separator, _NEWLINE, _RETURN, _QUOTE)).all()
        and np.count_nonzero(data == _RETURN)
        == np.count_nonzero(data[breaks[: last_lines[-1] + 1] - 1] == _RETURN)
        and b"\0" not in content
        and np.diff(starts).max() <= csv.field_size_limit()
    ):
        return None
    separators = _separators(content, delimiter, starts, quotes)
    lines = line + np.concatenate([[0], last_lines + 1])
    return Block(content[: starts[-1]], delimiter, starts, lines, np.diff(separators[1]) + 1, separators)


def _separators(
    content: bytes, delimiter: str, starts: Positions, quotes: Positions | None = None
) -> tuple[Positions, Positions]:
    """Where the separators outside quotation marks are, and how many come before each of the `starts`."""
    data = np.frombuffer(content, np.uint8, starts[-1])
    quotes = np.flatnonzero(data == _QUOTE) if quotes is None else quotes
    between = data == ord(delimiter)
    if len(quotes):
        runs = np.diff(quotes, prepend=0, append=len(data))
        between &= np.repeat(np.arange(len(runs)) % 2 == 0, runs)
    separators = np.flatnonzero(between)
    return separators, np.searchsorted(separators, starts)
