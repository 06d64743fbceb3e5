"""What a newer release has to know about the one that wrote the working database."""

from dagster_project.warehouse.tables.columns import Monthly, column
from dagster_project.warehouse.tables.working import Unpublished


class UpgradedMonths(Monthly, Unpublished, table=True):
    """One row per month that format 1 had completed, until it is complete again."""

    __tablename__ = "upgraded_months"


class Code(Unpublished, table=True):
    """One row: which code last read the inbox."""

    __tablename__ = "code"
    checksum: str = column("A hash of all the product's files.", key=True)


class EarlierMonths(Monthly, Unpublished, table=True):
    """One row per month that has been complete, while its lines are loaded anew."""

    __tablename__ = "earlier_months"
    files: str = column("A hash of the files that supplied it.")
    lines: str = column("A hash of its pounds by day and lane.")


class QuietMonths(Monthly, Unpublished, table=True):
    """One row per month that is worked out again for new code or a note alone, until it is complete again.
    Nothing is sent about these: the readers have had their news."""

    __tablename__ = "quiet_months"


class Excuses(Monthly, Unpublished, table=True):
    """One row per complete month and check that it first failed after an upgrade, which only warns."""

    __tablename__ = "excuses"
    check_name: str = column("The check; * for any, until the month is complete again.", key=True)
    lines: str = column("A hash of the month's pounds by day and lane. The excuse ends when they change.")


class ViewSources(Unpublished, table=True):
    """One row: which SQL files the views and macros were made from."""

    __tablename__ = "view_sources"
    checksum: str = column("A hash of those files.", key=True)
