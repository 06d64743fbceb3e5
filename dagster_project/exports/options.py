"""The settings that decide how exports are read."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from dagster_project.exports.cells import key_of
from dagster_project.exports.details import DETAILS, LABELS
from dagster_project.exports.kinds import Kind
from dagster_project.exports.personal import is_personal

DateOrder = Literal["auto", "mdy", "dmy", "ymd"]
DecimalMark = Literal["auto", ".", ","]

MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_SHEET_CELLS = 40_000_000
MAX_LINES = 10_000_000
SELECTIONS = ("skip", "only", "direct", "reverse", "count_anyway")
"""The settings that pick lines by the values in their columns."""


def _listed(value: Any) -> Any:
    """Forgive one value for a list of one, and a number or `true` without quotes."""
    values = value if isinstance(value, list | tuple) else [value]
    return [str(item) if isinstance(item, int | float) else item for item in values]


Texts = Annotated[list[str], BeforeValidator(_listed)]


class Section(BaseModel):
    """A table of `fairshare.toml`. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Formats(Section):
    """How values are written. Set under `[exports]` for every kind, or under one kind."""

    date_order: DateOrder = "auto"
    decimal_mark: DecimalMark = "auto"
    unit: Literal["lb", "kg"] = "lb"


class ExportOptions(Formats):
    """`[exports.shipments]` and its like. Of several headers for a column, the first found is read."""

    date: Texts = Field(default_factory=list)
    facility: Texts = Field(default_factory=list)
    county: Texts = Field(default_factory=list)
    origin: Texts = Field(default_factory=list)
    destination: Texts = Field(default_factory=list)
    pounds: Texts = Field(default_factory=list)
    sheet: Texts = Field(default_factory=list)
    skip: dict[str, Texts] = Field(default_factory=dict)
    fill_down: Annotated[
        list[Literal["date", "facility", "county", "origin", "destination"]], BeforeValidator(_listed)
    ] = Field(default_factory=list)
    multiply_by: Texts = Field(default_factory=list)
    negate: bool = False
    corrections: Texts = Field(default_factory=list)
    overlap: Literal["once", "add"] = "once"
    zip: Texts = Field(default_factory=list)
    agency: Texts = Field(default_factory=list)
    category: Texts = Field(default_factory=list)
    direct: dict[str, Texts] = Field(default_factory=dict)
    reverse: dict[str, Texts] = Field(default_factory=dict)
    count_anyway: dict[str, Texts] = Field(default_factory=dict)
    hidden_rows: Literal["warn", "count", "skip"] = "warn"
    weight_of: Literal["auto", "line", "order", "group", "running"] = "auto"
    only: dict[str, Texts] = Field(default_factory=dict)
    repeats: Literal["auto", "once", "count"] = "auto"
    two_places: Literal["warn", "split", "count"] = "warn"
    blank_weight: Literal["reject", "zero"] = "reject"
    year: Literal["auto", "fiscal", "calendar"] = "auto"

    def settles(self, header: str) -> bool:
        """Whether a setting picks lines by a column, whose values then need no more doubt."""
        return any(key_of(header) == key_of(named) for name in SELECTIONS for named in getattr(self, name))

    @field_validator(*LABELS, check_fields=False)
    @classmethod
    def _not_about_people(cls, headers: list[str]) -> list[str]:
        if any(map(is_personal, headers)):
            raise ValueError(
                "that column seems to hold people's names or addresses, which are never stored. Name "
                "another, or rename it in the export if it holds none"
            )
        return headers


class Exports(Formats):
    require: list[Kind] | None = None
    max_rejected_share: float = Field(default=0.005, ge=0, le=1)
    donations: ExportOptions = ExportOptions()
    shipments: ExportOptions = ExportOptions()
    transfers: ExportOptions = ExportOptions()
    inventory: ExportOptions = ExportOptions()

    @field_validator("donations", "transfers", "inventory")
    @classmethod
    def _not_shipments(cls, options: ExportOptions) -> ExportOptions:
        for setting in (*DETAILS, "direct"):
            if getattr(options, setting, None):
                raise ValueError(f"`{setting}` belongs under [exports.shipments]")
        return options

    def of(self, kind: Kind) -> ExportOptions:
        """One kind's options, with the formats of `[exports]` where it sets none of its own."""
        options: ExportOptions = getattr(self, kind)
        inherited = (self.model_fields_set & Formats.model_fields.keys()) - options.model_fields_set
        return options.model_copy(update={key: getattr(self, key) for key in inherited})


class Destinations(Section):
    """Values of the county column that are no county."""

    outside: Texts = Field(default_factory=list)
    waste: Texts = Field(default_factory=lambda: ["Waste"])
    blank: Literal["reject", "outside"] = "reject"
    """What becomes of a shipment with no county or ZIP code."""


class ReadingSettings(Section):
    """Everything in the settings that reading a file depends on."""

    exports: Exports = Exports()
    aliases: dict[str, str] = Field(default_factory=dict)
    destinations: Destinations = Destinations()
    fiscal_year_starts: int = Field(default=1, ge=1, le=12)
    timezone: str = "America/New_York"

    def with_options(self, kind: Kind, **changes: Any) -> Self:
        """These settings, with some of one kind's options changed."""
        options = getattr(self.exports, kind).model_copy(update=changes)
        return self.model_copy(update={"exports": self.exports.model_copy(update={kind: options})})
