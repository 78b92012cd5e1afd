"""The Dickey-Fuller test of a random walk with drift against noise about a trend.

The statistic is the t-ratio of c in  k(t) - k(t - 1) = a + b z(t) + c k(t - 1) + e(t),  over the pairs of consecutive
years. z is time or, after Sweeting, the continuous piecewise-linear trend through the whole series.
"""

from collections.abc import Sequence

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.trends.breaks.durbin_watson import Verdict
from longevity.core.trends.breaks.steps import Walk

_FEWEST_PAIRS = 5
_SAMPLES = 4999


def dickey_fuller(walk: Walk, change_years: Sequence[float] = ()) -> Verdict | None:
    """None if there are too few pairs, or no noise.

    The usual tables hold neither for short segments, nor gaps, nor a trend that bends. So the p-value is simulated,
    with a fixed seed, from random walks on the same years with the same changes of drift.
    """
    if np.sum(walk.spans == 1) < _FEWEST_PAIRS:
        return None
    bends = np.maximum(walk.years[:, None] - np.array([walk.years[0], *change_years], dtype=np.float64), 0)
    roots = np.sqrt(walk.spans)
    design = np.diff(bends, axis=0) / roots[:, None]
    drifting = design @ np.linalg.lstsq(design, walk.steps / roots)[0]
    deviation = np.sqrt(np.sum((walk.steps / roots - drifting) ** 2) / max(len(roots) - bends.shape[1], 1))
    if deviation <= walk.rounding:
        return None
    steps = roots * (drifting + deviation * np.random.default_rng(0).standard_normal((_SAMPLES, len(roots))))
    series = np.vstack([walk.values - walk.values[0], np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1)])
    statistics = _t_ratios(walk, series, bends)
    if not np.isfinite(statistics[0]):
        return None
    return Verdict(statistic=statistics[0], p_value=np.mean(statistics <= statistics[0]))


def _t_ratios(walk: Walk, series: Floats, bends: Floats) -> Floats:
    """(samples,) from series (samples, years). Each sample gets its own fitted trend."""
    if bends.shape[1] == 1:
        trend = bends.T
    else:
        design = np.column_stack([np.ones(len(bends)), bends])
        trend = series @ np.linalg.pinv(design).T @ design.T
    pairs = walk.spans == 1
    trend, lagged, steps = (
        part[:, pairs] - part[:, pairs].mean(axis=1, keepdims=True)
        for part in (trend[:, 1:], series[:, :-1], np.diff(series))
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        lagged, steps = (
            part - trend * (np.vecdot(part, trend) / np.vecdot(trend, trend))[:, None] for part in (lagged, steps)
        )
        correlation = np.vecdot(lagged, steps) / np.sqrt(np.vecdot(lagged, lagged) * np.vecdot(steps, steps))
        return np.asarray(correlation * np.sqrt((pairs.sum() - 3) / (1 - correlation**2)))
