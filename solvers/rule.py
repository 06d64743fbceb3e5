"""The monitor's thresholds: the `[elicitation]` settings."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Rule:
    epsilon: float | Literal["auto"] = "auto"
    margin: float = 0.03
