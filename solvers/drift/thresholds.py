"""The monitor's thresholds: the `[elicitation]` settings. docs/monitor.md explains each one."""

from dataclasses import dataclass
from typing import Literal

Sensitivity = Literal["low", "normal", "high"]

CAUTION = {"low": 1.25, "normal": 1.0, "high": 0.8}
"""Multiplies how far a change must pass the noise, and how large it must be."""
LEAST_FALL = 0.35

RANGES = {
    "margin": (0, 1),
    "poor_fit": (0, 1),
    "all_shipped": (0.5, 1),
    "none_shipped": (0, 0.4),
    "equitable": (0, 1),
    "leeway": (0, 1),
    "region_share": (0, 1),
    "region_months": (1, 60),
    "baseline_months": (1, 60),
    "confirm_months": (1, 12),
    "return_months": (0, 12),
    "min_shift": (0, 1),
    "min_unexplained": (0, 1),
    "baseline_fit": (0, 1),
    "close_fit": (0, 1),
    "excuse_share": (0, 0.5),
    "weight_shift": (0, 1),
    "noise_multiple": (0, 100),
    "least_noise": (0, 1),
    "assumed_noise": (0, 1),
    "assumed_noise_months": (1, 60),
    "noise_months": (1, 120),
    "surge_ratio": (1, 1000),
    "surge_share": (0, 1),
    "peak_ratio": (1, 1000),
    "peak_months": (0, 12),
}


@dataclass(frozen=True)
class Rule:
    # Which weights a month keeps
    epsilon: float | Literal["auto"] = "auto"
    margin: float = 0.03
    poor_fit: float = 0.10

    # Which region is reported
    all_shipped: float = 0.92
    none_shipped: float = 0.02
    equitable: float = 0.04
    leeway: float = 0.02
    region_share: float = 0.25
    region_months: int = 3

    # When behaviour has shifted
    baseline_months: int = 12
    confirm_months: int = 3
    return_months: int = 2
    min_shift: float = 0.08
    min_unexplained: float = 0.06
    baseline_fit: float = 0.01
    close_fit: float = 0.04
    excuse_share: float = 0.05
    weight_shift: float = 0.05

    # What is only noise
    noise_multiple: float = 4.0
    least_noise: float = 0.025
    assumed_noise: float = 0.03
    assumed_noise_months: int = 4
    noise_months: int = 24

    # Storms and donation peaks
    surge_ratio: float = 1.8
    surge_share: float = 0.02
    peak_ratio: float = 1.25
    peak_months: int = 3

    # The one setting that most users need
    sensitivity: Sensitivity = "normal"

    def __post_init__(self) -> None:
        if self.sensitivity not in CAUTION:
            raise ValueError('`sensitivity` must be "low", "normal" or "high"')
        if self.epsilon != "auto" and not 0 < self.epsilon <= 1:
            raise ValueError('`epsilon` must be "auto", or above 0 and at most 1')
        for name, (least, most) in RANGES.items():
            if not least <= getattr(self, name) <= most:
                raise ValueError(f"`{name}` must be from {least} to {most}")

    @property
    def caution(self) -> float:
        return CAUTION[self.sensitivity]

    @property
    def errors(self) -> float:
        """The standard errors that a shift or a surge must pass."""
        return self.caution * self.noise_multiple

    @property
    def least_shift(self) -> float:
        return self.caution * self.min_shift

    @property
    def least_fall(self) -> float:
        """The share of its part of the food that a county must lose."""
        return self.caution * LEAST_FALL
