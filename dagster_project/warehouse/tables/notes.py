"""What people have told the product about its months."""

from datetime import date

from dagster_project.warehouse.tables.columns import Monthly, column


class Notes(Monthly, table=True):
    """One row per line of notes.csv."""

    __tablename__ = "notes"
    note: str = column("What happened, in the writer's words.")
    to_month: date | None = column("The last month that it covers; empty if it covers only its first.")
    county: str | None = column("The county that it is about; empty for the whole food bank.")
    exceptional: bool = column("True if its months raise no alert, and count toward no usual level.")
    source_line: int = column("Its line in notes.csv.", key=True)
