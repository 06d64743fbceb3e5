"""Whether a weight moved. Its mean can move when only the set's shape did, so its range decides."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.drift.evidence import TIE


def moved_weights(before: ArrayLike, now: ArrayLike, least: float) -> NDArray[np.bool_]:
    """By criterion: whether the three rows (least, mean and greatest weight) moved one way by `least`.

    Where the two ranges no longer touch, it is enough that the mean did.
    """
    old, new = np.asarray(before), np.asarray(now)
    moves = (new - old) * np.sign(new[1] - old[1])
    parted = (new[0] > old[2] + TIE) | (new[2] < old[0] - TIE)
    far_enough = moves >= max(least - TIE, TIE)
    return np.asarray(far_enough[1] & (far_enough.all(axis=0) | parted))
