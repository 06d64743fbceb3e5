"""Makes Dagster's SQLite event log cheap enough to record every month of every asset."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import dagster as dg
import sqlalchemy as sa

BUSY_SECONDS = 60


@contextmanager
def connections_kept_open(instance: dg.DagsterInstance) -> Iterator[None]:
    """Dagster connects, compiles its SQL and syncs to disk anew for each event: a fifth of a 24-month run.

    Any other storage, or another layout of this one, is left as it is.
    """
    storage: Any = instance.event_log_storage
    engines: dict[str, sa.Engine] = {}

    def connect(shard: str) -> AbstractContextManager[sa.Connection]:
        if shard not in engines:
            with type(storage).run_connection(storage, shard):
                pass  # Dagster creates the shard's tables
            url = storage.conn_string_for_shard(shard)
            engines[shard] = sa.create_engine(url, connect_args={"timeout": BUSY_SECONDS})
            # In WAL mode a power cut then loses the last events at worst.
            sa.event.listen(
                engines[shard], "connect", lambda db, _: db.execute("PRAGMA synchronous = NORMAL")
            )
        return engines[shard].begin()

    if hasattr(storage, "conn_string_for_shard"):
        storage.run_connection, storage.index_connection = connect, lambda: connect("index")
    try:
        yield
    finally:
        for engine in engines.values():
            engine.dispose()
