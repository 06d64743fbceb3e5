"""The manager's report."""

from pathlib import Path

from dagster_project.folder import Folder


def write_reports(folder: Folder) -> list[Path]:
    """Write the pages that changed, from the published history, and return them."""
    return []
