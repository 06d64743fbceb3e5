"""The grid of weights that the policy map covers."""

import math

import numpy as np

from solvers.values import Floats


def divisions(step: float) -> int:
    """How many steps make 1."""
    if not 0 < step <= 1 or not math.isclose(round(1 / step) * step, 1, rel_tol=1e-9):
        raise ValueError(f"The step must divide 1 evenly, as 0.01 and 0.05 do; {step} does not.")
    return round(1 / step)


def weight_grid(step: float) -> Floats:
    """Every triple of multiples of `step` that sums to 1, sorted by equity and then effectiveness."""
    n = divisions(step)
    equity, equity_and_effectiveness = np.triu_indices(n + 1)
    return np.column_stack([equity, equity_and_effectiveness - equity, n - equity_and_effectiveness]) / n
