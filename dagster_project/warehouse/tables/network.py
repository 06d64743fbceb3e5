"""The network, as it was read."""

import datetime

from dagster_project.warehouse.tables.columns import Table, column

FROM_MONTH = "When this row starts to apply; 1900-01-01 means always."


class Facilities(Table, table=True):
    """One row per facility."""

    __tablename__ = "facilities"
    facility: str = column("The facility's name.", key=True)
    role: str = column("hub or branch.")
    latitude: float = column("Degrees north.")
    longitude: float = column("Degrees east: negative in the United States.")
    holding_cost: float = column("Dollars per pound left at the end of a month.")
    from_month: datetime.date = column(FROM_MONTH, key=True, otherwise="'1900-01-01'")
    to_month: datetime.date | None = column("The last month in which this row applies; empty for no end.")
    position_guessed: bool = column("True if nobody has confirmed where it is.", otherwise="false")


class Counties(Table, table=True):
    """One row per county and need estimate."""

    __tablename__ = "counties"
    county: str = column("The county's name.", key=True)
    from_month: datetime.date = column(FROM_MONTH, key=True)
    fips: str | None = column("The five-digit FIPS code.")
    latitude: float = column("Degrees north.")
    longitude: float = column("Degrees east: negative in the United States.")
    people_in_need: float = column("People in need, which decides the county's fair share.")
    served_share: float = column("The part of that need which this bank serves.", otherwise="1")
    area: str | None = column("Counties with one name here share one fair share.")
    capacity_lbs: float | None = column("The most that its agencies can take in a month, with direct food.")
    other_meals: float | None = column(
        "Meals a year from other programs, for the people that this bank serves."
    )


class Lanes(Table, table=True):
    """One row per lane listed in the network. A county with none gets its nearest branch."""

    __tablename__ = "lanes"
    facility: str = column("The facility that ships.", key=True)
    county: str = column("The county that receives.", key=True)
    from_month: datetime.date = column(FROM_MONTH, key=True, otherwise="'1900-01-01'")
    to_month: datetime.date | None = column("The last month in which this row applies; empty for no end.")


class Distances(Table, table=True):
    """One row per road distance given in the network. Other distances are great-circle miles."""

    __tablename__ = "distances"
    origin: str = column("A facility.", key=True)
    destination: str = column("A facility or a county.", key=True)
    kind: str = column("transfer or lane.", key=True)
    miles: float = column("Road miles.")
