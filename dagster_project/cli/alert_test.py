"""`fairshare alerts --test`."""

from dagster_project.alerts.destinations import UNANSWERED, destinations
from dagster_project.cli.output import show
from dagster_project.errors import FairshareError, UsageError
from dagster_project.folder import Folder
from dagster_project.settings import load_settings


def send_test(folder: Folder) -> None:
    """Send a test message, and list each destination and mail recipient with what became of it."""
    title = f"{load_settings(folder).name}: a test from fairshare"
    targets = destinations(folder)
    if not targets:
        raise UsageError(
            "No destination is set. Give urls under [alerts] in fairshare.toml, or FAIRSHARE_ALERT_URLS."
        )
    failed = 0
    for number, target in enumerate(targets, 1):
        error = target.send(title, f"This is a test: alerts will reach you here.\nData folder: {folder.root}")
        outcome = f"perhaps delivered: {error}" if error == UNANSWERED else error or "delivered"
        show(f"Destination {number} ({target.recipient or target.label}): {outcome}.")
        failed += error is not None
    if failed:
        raise FairshareError(f"{failed} of {len(targets)} destinations did not accept the test message.")
