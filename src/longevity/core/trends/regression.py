"""A straight line through the recent past."""

import numpy as np

from longevity.core.arrays import Floats, Ints


def regression_weights(years: Ints, memory: float | None, window: int | None = None) -> Floats:
    """(2, years): applied to a series, these give its regression line's value in the last year, and its slope."""
    time = years - years[-1]
    if memory is None:
        weights = (np.arange(len(years))[::-1] < (window or len(years))).astype(np.float64)
    else:
        weights = np.exp(np.maximum(time * np.log1p(1 / memory), -300))
    weights /= weights.sum()
    centred = time - weights @ time
    slope = weights * centred / max(weights @ centred**2, 1e-300)
    return np.array([weights + slope * centred[-1], slope])
