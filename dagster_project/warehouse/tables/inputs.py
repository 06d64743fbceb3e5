"""The settings and the exports, as they were read."""

import datetime

from dagster_project.warehouse.tables.columns import Monthly, Table, Weights, column


class ModelSettings(Table, table=True):
    """One row: the settings that the history was computed with."""

    __tablename__ = "model_settings"
    name: str = column("The food bank's name.", key=True)
    cost_per_lb_mile: float = column("Dollars to move one pound one mile.")
    step: float = column("The spacing of the weight grid.")


class StatedWeights(Weights, Table, table=True):
    """One row if a target is set: the weights that management says it has."""

    __tablename__ = "stated_weights"
    name: str = column("Always target.", key=True)


class SourceFiles(Table, table=True):
    """One row per version of an export that has lines in some month, or that could not be read."""

    __tablename__ = "source_files"
    kind: str = column("donations, shipments, transfers or inventory.", key=True)
    source_file: str = column("The file's name within its inbox folder.", key=True)
    source_checksum: str = column("SHA-256 of the file, and its name in .fairshare/archive.", key=True)
    first_month: datetime.date | None = column("The first month that it supplies.")
    last_month: datetime.date | None = column("The last month that it supplies.")
    problem: str | None = column("Why the file could not be read, and the remedy.")


class Line(Monthly):
    source_file: str = column("The export's name within its inbox folder.", key=True)
    source_sheet: str = column("The workbook's sheet; empty for a text file.", key=True)
    source_line: int = column("The line of a text file or the row of a sheet, from 1.", key=True)
    source_checksum: str = column("SHA-256 of the export, and its name in .fairshare/archive.")


class CountedLine(Line):
    date: datetime.date = column("The line's date; the 1st where it names only a month.")
    pounds: float = column("Pounds. A negative line nets against the others of its month and lane.")


class Donations(CountedLine, table=True):
    """One row per donation line that counts."""

    __tablename__ = "donations"
    facility: str = column("The facility that received the food.")


class Shipments(CountedLine, table=True):
    """One row per shipment line that counts, waste and food sent outside the service area included."""

    __tablename__ = "shipments"
    facility: str = column("The facility that shipped; empty for direct food that passed none.")
    county: str = column("The county, or the value that stands for waste or for outside.")
    destination_type: str = column("county, outside or waste.")
    agency: str | None = column("The agency that received the food, where the export names it.")
    category: str | None = column("The kind of food, where the export names it.")
    direct: bool = column("True for food that was not the bank's to allocate.", otherwise="false")


class Transfers(CountedLine, table=True):
    """One row per transfer line that counts."""

    __tablename__ = "transfers"
    origin: str = column("The facility that sent the food.")
    destination: str = column("The facility that received it.")


class StockCounts(CountedLine, table=True):
    """One row per stock count line that counts. Lines of one facility and day add up."""

    __tablename__ = "stock_counts"
    facility: str = column("The facility counted.")


class RejectedRows(Line, table=True):
    """One row per line set aside. A line without a date takes the month of the line before it."""

    __tablename__ = "rejected_rows"
    kind: str = column("donations, shipments, transfers or inventory.", key=True)
    pounds: float | None = column("The line's pounds, if they could be read.")
    reason: str = column("The cause and the remedy.")


class ExportConflicts(Monthly, table=True):
    """One row per file, day and lane on which two files disagree. These block their month."""

    __tablename__ = "export_conflicts"
    kind: str = column("donations, shipments, transfers or inventory.", key=True)
    date: datetime.date = column("The day.", key=True)
    facility: str = column("The facility, or a transfer's origin.", key=True)
    destination: str = column("The county or receiving facility; empty for donations and counts.", key=True)
    source_file: str = column("One of the files.", key=True)
    pounds: float = column("That file's total for the day and lane.")
    direct: bool = column("True if the total is of direct food.", key=True, otherwise="false")
