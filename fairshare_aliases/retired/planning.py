"""What `dagster_project.planning` released and no longer uses."""

from collections.abc import Callable, Sequence
from datetime import date

from dagster_project.planning.trials import read_study, study_rows
from dagster_project.settings import Settings
from dagster_project.warehouse.database import Database, Row


def trial_rows(
    db: Database,
    settings: Settings,
    month: date,
    holding_changes: Sequence[float],
    donation_changes: Sequence[float],
    say: Callable[[str], None],
    capacity_changes: Sequence[float] = (),
) -> list[Row]:
    """The month as recorded, then each trial, then the nearest other months."""
    study = read_study(db, settings, month, holding_changes, donation_changes, capacity_changes)
    return study_rows(study, settings, say)
