"""Years that stand far from their neighbours, whatever process is used afterwards."""

import numpy as np

from longevity.core.arrays import Bools, Floats, Ints

_LINE_NEIGHBOURS = 12
_SCALE_NEIGHBOURS = 40
_LIMIT = 4.0  # robust standard deviations
_NORMAL_MAD = 0.6745


def outlying_years(years: Ints, values: Floats) -> Ints:
    misses = local_misses(years, values, np.ones(len(years), dtype=np.bool_))
    return np.asarray(years[np.abs(misses) > _LIMIT * robust_scales(years, misses, values)])


def local_misses(years: Ints, values: Floats, trusted: Bools) -> Floats:
    """How far each year lies above a Theil-Sen line through the nearest other trusted years. Zero if too few."""
    if trusted.sum() <= _LINE_NEIGHBOURS:
        return np.zeros(len(years))
    nearest = _nearest(years, trusted)[:, :_LINE_NEIGHBOURS]
    time, nearby = years[nearest] - years[:, None], values[nearest]
    one, other = np.triu_indices(_LINE_NEIGHBOURS, 1)
    slopes = np.median((nearby[:, one] - nearby[:, other]) / (time[:, one] - time[:, other]), axis=1)
    return np.asarray(values - np.median(nearby - slopes[:, None] * time, axis=1))


def robust_scales(years: Ints, misses: Floats, values: Floats) -> Floats:
    """The typical miss around each year, since the noise changes over a long history."""
    nearest = _nearest(years, np.ones(len(years), dtype=np.bool_))[:, : min(_SCALE_NEIGHBOURS, len(years) - 1)]
    return np.asarray(np.median(np.abs(misses[nearest]), axis=1) / _NORMAL_MAD + 1e-6 * np.ptp(values) + 1e-12)


def _nearest(years: Ints, trusted: Bools) -> Ints:
    """(years, years): for each, the positions of the other trusted years first, by distance."""
    distances = np.abs(years[:, None] - years)
    return np.argsort(np.where(trusted & (distances > 0), distances, np.inf), axis=1, kind="stable")
