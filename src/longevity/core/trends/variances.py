"""Variance regimes by the CUSUM test (Börger and Schupp 2015, section 3 and appendix C)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from longevity.core.arrays import Floats, Ints

_BRIDGE_95_PERCENT = 1.3580986  # a Brownian bridge leaves plus or minus this with probability 5%
_WINDOW = 7
# A trend curve can pass through a few years exactly, which would earn them an unbounded weight.
SHORTEST_REGIME = 10


@dataclass(frozen=True)
class Regimes:
    starts: tuple[int, ...]  # the position in the series at which each regime begins
    variances: Floats  # one per observation


def local_variances(years: Ints, values: Floats) -> Floats:
    """For each year, the residual variance about a line through it and its six nearest neighbours."""
    width = min(_WINDOW, len(years))
    first = np.clip(np.arange(len(years)) - width // 2, 0, len(years) - width)
    windows = first[:, None] + np.arange(width)
    time = years[windows] - years[windows].mean(axis=1, keepdims=True)
    centred = values[windows] - values[windows].mean(axis=1, keepdims=True)
    slopes = (time * centred).sum(axis=1) / (time**2).sum(axis=1)
    return np.asarray(((centred - slopes[:, None] * time) ** 2).sum(axis=1) / (width - 2))


def graduate(raw_variances: Floats, floor: float) -> Regimes:
    """Split where the mean changes, and give each part its mean, but no less than `floor`."""
    starts = (0, *_splits(raw_variances, 0))
    variances = np.empty_like(raw_variances)
    for start, end in pairwise((*starts, len(raw_variances))):
        variances[start:end] = max(raw_variances[start:end].mean(), floor)
    return Regimes(starts, variances)


def _splits(values: Floats, offset: int) -> list[int]:
    count = len(values)
    if count < 2 * SHORTEST_REGIME:
        return []
    excursions = np.abs(np.cumsum(values - values.mean()))[SHORTEST_REGIME - 1 : count - SHORTEST_REGIME]
    if excursions.max() <= _BRIDGE_95_PERCENT * values.std(ddof=1) * np.sqrt(count):
        return []
    cut = SHORTEST_REGIME + int(excursions.argmax())
    return [*_splits(values[:cut], offset), offset + cut, *_splits(values[cut:], offset + cut)]
