"""Remembers what a connection has read, until it writes. A statement costs the same however little it reads.

No other process can write meanwhile, since DuckDB locks the file.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache
from typing import Any

ANY_TABLE = ""
"""Stands for the source of a query or a view, which may read any table."""
_WRITES = re.compile(r"\b(INSERT|UPDATE|DELETE|TRUNCATE|MERGE|COPY)\b", re.IGNORECASE)
_REDEFINES = re.compile(r"\b(CREATE|DROP|ALTER|ATTACH|DETACH|ROLLBACK)\b|(^|;)\s*USE\b", re.IGNORECASE)


class Answers:
    """Rows by the table that they came from, and then by what was asked."""

    def __init__(self) -> None:
        self._by_source: dict[str, dict[Any, Any]] = defaultdict(dict)

    def of(self, source: str) -> dict[Any, Any]:
        """The answers that hold until `source` is next written to. The caller adds its own."""
        return self._by_source[source]

    def before(self, sql: str) -> None:
        """Forget whatever this statement may change."""
        if (words := words_of_a_write(sql)) is None:
            return
        for source in list(self._by_source):
            if not words or source == ANY_TABLE or source.rpartition(".")[2] in words:
                del self._by_source[source]

    def forget(self) -> None:
        self._by_source.clear()


@lru_cache(maxsize=500)
def words_of_a_write(sql: str) -> Collection[str] | None:
    """None for a statement that only reads. Else the names that it may write to, or none if it may be any."""
    if _REDEFINES.search(sql):
        return ()
    return frozenset(re.findall(r"\w+", sql.lower())) if _WRITES.search(sql) else None
