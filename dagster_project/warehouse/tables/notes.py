"""What people have told the product about its months and years."""

from datetime import date

from dagster_project.warehouse.tables.columns import Monthly, Table, column


class Notes(Monthly, table=True):
    """One row per line of notes.csv."""

    __tablename__ = "notes"
    note: str = column("What happened, in the writer's words.")
    to_month: date | None = column("The last month that it covers; empty if it covers only its first.")
    county: str | None = column("The county that it is about; empty for the whole food bank.")
    exceptional: bool = column("True if its months raise no alert, and count toward no usual level.")
    source_line: int = column("Its line in notes.csv.", key=True)


class YearSettings(Table, table=True):
    """One row: the settings of the bank's fiscal year."""

    __tablename__ = "year_settings"
    fiscal_year_starts: int = column("The number of its first month. A year is named for its end.", key=True)
    target_mpin: float | None = column("The goal, in meals per person in need a year, if one is set.")
