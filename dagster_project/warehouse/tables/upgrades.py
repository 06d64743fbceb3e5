"""What a newer release has to know about the one that wrote the working database."""

from dagster_project.warehouse.tables.columns import Monthly, column
from dagster_project.warehouse.tables.working import Unpublished


class UpgradedMonths(Monthly, Unpublished, table=True):
    """One row per month that an earlier format had completed, until it is complete again. Nothing is sent
    about these: the readers have had their news."""

    __tablename__ = "upgraded_months"


class ViewSources(Unpublished, table=True):
    """One row: which SQL files the views and macros were made from."""

    __tablename__ = "view_sources"
    checksum: str = column("A hash of those files.", key=True)
