"""Autocorrelations by calendar lag."""

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.schema import Schema

_MOST_LAGS = 20
_FEWEST_VALUES = 6


class Correlogram(Schema):
    lags: list[int]
    acf: list[float]
    pacf: list[float]
    bound: float
    """Without autocorrelation, about 95% of the values lie within plus or minus this."""


def correlogram(years: Ints, values: Floats, rounding: float) -> Correlogram | None:
    """A pair with a year missing adds nothing. None if the values are too few, or all alike."""
    from scipy.linalg import solve_toeplitz

    if len(values) < _FEWEST_VALUES or values.std() <= rounding:
        return None
    centred = np.zeros(years[-1] - years[0] + 1)
    centred[years - years[0]] = values - values.mean()
    lags = range(1, min(_MOST_LAGS, len(values) // 3) + 1)
    acf = np.correlate(centred, centred, "full")[len(centred) - 1 :] / (centred @ centred)
    return Correlogram(
        lags=list(lags),
        acf=acf[lags].tolist(),
        pacf=[solve_toeplitz(acf[:lag], acf[1 : lag + 1])[-1] for lag in lags],
        bound=1.96 / np.sqrt(len(values)),
    )
