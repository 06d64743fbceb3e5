"""The distinct cells of a column in a block of text. Only those become strings, which is slow."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dagster_project.exports.formats.delimited import FALLBACK
from dagster_project.exports.values.dates import without_time

_WIDEST = 256
"""Longer cells are cut out one by one, since every cell would take the room of the longest."""
_QUOTE, _RETURN, _SPACE, _ZERO = b'"\r 0'
_ODD = np.uint64(0x9E3779B97F4A7C15)

_Positions = NDArray[np.intp]
_Bytes = NDArray[np.uint8]
"""A row for each cell, filled up with zeros to a multiple of eight."""


class Cells:
    """The cells of some text that has no zero byte, and whose quotation marks all enclose cells."""

    def __init__(self, content: bytes) -> None:
        self.content = content
        self.data = np.frombuffer(content + bytes(_WIDEST), np.uint8)

    def distinct(self, starts: _Positions, ends: _Positions, dated: bool) -> tuple[list[str], _Positions]:
        """The different texts between some positions, as `csv` reads them, and the code of each cell."""
        ends = ends - ((self.data[ends - 1] == _RETURN) & (ends > starts))
        quoted = self.data[starts] == _QUOTE
        while (padded := self.data[starts] == _SPACE).any():
            starts = starts + padded
        starts, lengths = starts + quoted, ends - starts - 2 * quoted
        if lengths.max() > _WIDEST:
            cut = [
                self.content[at : at + size]
                for at, size in zip(starts.tolist(), lengths.tolist(), strict=True)
            ]
            codes, cells = pd.factorize(np.array(cut, dtype=object))
            return _texts(cells.tolist()), codes
        if dated:
            rows = self._rows(starts, lengths)
            shapes, codes = _distinct(np.where(rows - np.uint8(_ZERO) < 10, np.uint8(_ZERO), rows))
            days = [without_time(shape.decode("latin-1")) for shape in shapes]
            lengths = np.array([len(str(day)) for day in days])[codes]
        found, codes = _distinct(self._rows(starts, lengths))
        return _texts(found), codes

    def _rows(self, starts: _Positions, lengths: _Positions) -> _Bytes:
        width = max(-(-int(lengths.max()) // 8) * 8, 8)
        within = np.tri(width + 1, width, -1, dtype=np.uint8) * np.uint8(255)
        return sliding_window_view(self.data, width)[starts] & within.take(lengths, axis=0)


def _distinct(rows: _Bytes) -> tuple[list[bytes], _Positions]:
    """The different rows, and the code of each. They are told apart by a hash, which is then checked."""
    words, hashes = rows.view(np.uint64), np.zeros(len(rows), np.uint64)
    for word in words.T:
        hashes = (hashes ^ word) * _ODD
        hashes ^= hashes >> np.uint64(32)
    codes, different = pd.factorize(hashes)
    examples = np.empty(len(different), np.intp)
    examples[codes] = np.arange(len(codes))
    texts = rows.view(f"S{rows.shape[1]}").ravel()
    if words.shape[1] > 1 and not np.array_equal(words, words.take(examples[codes], axis=0)):
        _, examples, codes = np.unique(texts, return_index=True, return_inverse=True)
    return texts[examples].tolist(), codes


def _texts(cells: list[bytes]) -> list[str]:
    return b"\0".join(cells).decode("utf-8", FALLBACK).replace('""', '"').split("\0")
