"""What `init` had to guess, and where the user can change each guess."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Setting(NamedTuple):
    section: str
    key: str
    value: Any


@dataclass(frozen=True)
class Guess:
    told: str
    settings: list[Setting] = field(default_factory=list)
    """What it puts in fairshare.toml."""
    network_line: tuple[str, str] | None = None
    """Or else the network file that holds it, and the facility or county whose line does."""
