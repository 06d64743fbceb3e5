"""All that fairshare asks of Dagster beyond its public interface.

pyproject.toml bounds Dagster's version for this, and tests/orchestration/test_internals.py tries each part.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy as sa

BUSY_SECONDS = 60

NO_MATERIALIZATION = {"__source_asset_observation__": True}
"""An output with this metadata lets the steps after it run, and marks no partition as materialized.

Publicly, a step can only mark all the months of its run, or else have Dagster skip every later step.
"""


def shown_partitions(instance: dg.DagsterInstance, key: dg.AssetKey) -> set[str]:
    """The months that Dagster shows as materialized for an asset."""
    return instance.get_materialized_partitions(key)


def end_as_failed(instance: dg.DagsterInstance, run: dg.DagsterRun, why: str, tags: dict[str, str]) -> None:
    """Tag a run whose process is gone, and mark it as failed."""
    instance.add_run_tags(run.run_id, tags)
    instance.report_run_failed(run, why)


def delete_run(instance: dg.DagsterInstance, run_id: str) -> None:
    """Delete a run with its file, which Dagster would only empty, and leave at its full size."""
    instance.delete_run(run_id)
    storage: Any = instance.event_log_storage
    if hasattr(storage, "path_for_shard"):
        with suppress(OSError):  # Windows refuses while the UI reads it
            for ending in ("", "-wal", "-shm"):
                Path(storage.path_for_shard(run_id) + ending).unlink(missing_ok=True)


@contextmanager
def connections_kept_open(instance: dg.DagsterInstance) -> Iterator[None]:
    """Keep SQLite's event log open, which saves over a second even in a run of one month.

    Dagster would connect, compile its SQL and sync to disk anew for each event, and a run has hundreds.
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
