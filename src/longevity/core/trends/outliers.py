"""Years that stand far from their neighbours, whatever process is used afterwards."""

import numpy as np

from longevity.core.arrays import Floats, Ints

_LINE_NEIGHBOURS = 12
_SCALE_NEIGHBOURS = 40
_LIMIT = 4.0  # robust standard deviations
_NORMAL_MAD = 0.6745


def outlying_years(years: Ints, values: Floats) -> Ints:
    """Compare each year with a Theil-Sen line through its neighbours, on the scale of nearby misses."""
    if len(years) <= _LINE_NEIGHBOURS:
        return years[:0]
    nearest = np.argsort(np.abs(years[:, None] - years), axis=1, kind="stable")[:, 1:]
    time = years[nearest[:, :_LINE_NEIGHBOURS]] - years[:, None]
    nearby = values[nearest[:, :_LINE_NEIGHBOURS]]
    one, other = np.triu_indices(_LINE_NEIGHBOURS, 1)
    slopes = np.median((nearby[:, one] - nearby[:, other]) / (time[:, one] - time[:, other]), axis=1)
    misses = np.abs(values - np.median(nearby - slopes[:, None] * time, axis=1))
    scale = np.median(misses[nearest[:, :_SCALE_NEIGHBOURS]], axis=1) / _NORMAL_MAD
    return np.asarray(years[misses > _LIMIT * scale + 1e-6 * np.ptp(values) + 1e-12])
