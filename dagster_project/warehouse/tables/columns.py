"""What the declarations are made of."""

from datetime import date
from typing import Any, ClassVar

from sqlalchemy import MetaData
from sqlalchemy.orm import declared_attr
from sqlmodel import Field, SQLModel

METADATA = MetaData()
"""Our own, since SQLModel's shared one holds the tables of every library in the process."""


def column(comment: str, *, key: bool = False, otherwise: str | None = None) -> Any:
    """`otherwise` is a SQL constant: the value in rows that were stored before the column existed."""
    about = {"comment": comment, "info": {"otherwise": otherwise}}
    return Field(primary_key=key, sa_column_kwargs=about)


class Table(SQLModel):
    """A table whose comment is its docstring."""

    metadata: ClassVar[MetaData] = METADATA
    __schema__: ClassVar[str | None] = None
    __computed__: ClassVar[bool] = False

    @declared_attr.directive
    def __table_args__(cls) -> dict[str, Any]:
        comment = " ".join((cls.__doc__ or "").split())
        return {"comment": comment, "schema": cls.__schema__, "info": {"computed": cls.__computed__}}


class Monthly(Table):
    month: date = column("The month, as its 1st.", key=True)


class Computed(Monthly):
    """Rows that are deleted and worked out again when their month's inputs, or an earlier month's, change."""

    __computed__: ClassVar[bool] = True


class Weights(SQLModel):
    w_equity: float = column("Weight on giving each county its fair share. The three add up to 1.")
    w_effectiveness: float = column("Weight on leaving no food over.")
    w_efficiency: float = column("Weight on low transport cost.")


class GridWeight(SQLModel):
    weight_id: int = column("The weight's place in the grid, from 0.", key=True)


class Criteria(SQLModel):
    f_equity: float = column("Pounds away from fair shares, over the nadir: 0 is best, 1 the worst.")
    f_effectiveness: float = column("Holding cost of the food left, over the nadir.")
    f_efficiency: float = column("Transport cost, over the nadir.")


REGION = "1 no food shipped; 2 all of it, in fair shares; 3 all of it, unevenly; 4 part of it."
