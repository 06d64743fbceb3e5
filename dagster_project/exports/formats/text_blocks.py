"""Large delimited files a block at a time, split into cells by pandas' C parser.

A block is given out only if the `csv` module would find the same records and cells in it.
"""

import csv
import io
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dagster_project.exports.formats.delimited import FALLBACK

BLOCK_BYTES = 8_000_000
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
        self, chosen: NDArray[np.bool_], positions: Collection[int]
    ) -> dict[int, tuple[list[str], Positions]]:
        """Each column's distinct cells and their codes, in the chosen records, which are equally wide."""
        if not chosen.any():
            return {position: ([], np.empty(0, np.intp)) for position in positions}
        edges = self.starts[np.flatnonzero(np.diff(chosen, prepend=False, append=False))].tolist()
        content = b"".join(
            self.content[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)
        )
        frame = pd.read_csv(
            io.BytesIO(content),
            sep=self.delimiter,
            header=None,
            usecols=sorted(positions),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            encoding="latin-1",  # which keeps every byte, so that only the distinct cells need decoding
            low_memory=False,
        )
        factors = {position: pd.factorize(frame[position].to_numpy()) for position in positions}
        return {position: (_decoded(cells.tolist()), codes) for position, (codes, cells) in factors.items()}


def _decoded(cells: list[str]) -> list[str]:
    if "".join(cells).isascii():
        return cells
    return [cell if cell.isascii() else cell.encode("latin-1").decode("utf-8", FALLBACK) for cell in cells]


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
        and (data[np.flatnonzero(data == _RETURN) + 1] == _NEWLINE).all()
        and b"\0" not in content
        and np.diff(starts).max() <= csv.field_size_limit()
    ):
        return None
    separators = np.flatnonzero(data == separator)
    enclosed = np.cumsum(np.searchsorted(separators, closing) - np.searchsorted(separators, opening))
    before = np.searchsorted(separators, starts) - np.append(0, enclosed)[np.searchsorted(closing, starts)]
    lines = line + np.concatenate([[0], last_lines + 1])
    return Block(content[: starts[-1]], delimiter, starts, lines, np.diff(before) + 1)
