"""The settings that decide how exports are read."""

from typing import Literal, get_args

from pydantic import BaseModel, ConfigDict, Field

Kind = Literal["donations", "shipments", "transfers", "inventory"]
KINDS: tuple[Kind, ...] = get_args(Kind)


class Section(BaseModel):
    """A table of `fairshare.toml`. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ExportOptions(Section):
    """`[exports.shipments]` and its like."""

    date: str | None = None
    facility: str | None = None
    county: str | None = None
    origin: str | None = None
    destination: str | None = None
    pounds: str | None = None
    skip: dict[str, list[str]] = Field(default_factory=dict)
    negate: bool = False
    overlap: Literal["once", "add"] = "once"


class Exports(Section):
    require: list[Kind] | None = None
    max_rejected_share: float = Field(0.005, ge=0, le=1)
    donations: ExportOptions = ExportOptions()
    shipments: ExportOptions = ExportOptions()
    transfers: ExportOptions = ExportOptions()
    inventory: ExportOptions = ExportOptions()

    def of(self, kind: Kind) -> ExportOptions:
        return getattr(self, kind)


class Destinations(Section):
    """Values of the county column that are no county."""

    outside: list[str] = Field(default_factory=list)
    waste: list[str] = Field(default_factory=lambda: ["Waste"])


class ReadingSettings(Section):
    """Everything in the settings that reading a file depends on."""

    exports: Exports = Exports()
    aliases: dict[str, str] = Field(default_factory=dict)
    destinations: Destinations = Destinations()
