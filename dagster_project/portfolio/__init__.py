"""Several food banks side by side: a folder of data folders, its database and its page."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dagster_project.portfolio.standing import Standing


def publish(root: Path | str) -> "list[Standing]":
    """Write portfolio.duckdb and the page from what each bank last published, and say how each stands.

    Several processes may call it at once.
    """
    from dagster_project.portfolio.publishing import write_portfolio  # which a bank's own run does not need

    return write_portfolio(Path(root).expanduser().resolve())
