"""CUSUM and MOSUM tests of a constant drift, with the conventions of R's strucchange."""

from collections.abc import Callable

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.schema import Schema
from longevity.core.trends.breaks.steps import LEVEL, Walk

_WINDOW_SHARE = 0.15
# The moving sums' limits have no closed form. P-value: critical value for this window, as strucchange tabulates them.
_OLS_MOSUM = {1.0: 0.0, 0.1: 1.1211, 0.05: 1.2059, 0.025: 1.2845, 0.01: 1.3767}
_RECURSIVE_MOSUM = {
    p_value: critical * _WINDOW_SHARE**0.5
    for p_value, critical in {
        1.0: 0,
        0.2: 2.8289,
        0.15: 2.9479,
        0.1: 3.1028,
        0.05: 3.3382,
        0.025: 3.5598,
        0.01: 3.8143,
    }.items()
}


class Fluctuation(Schema):
    statistic: float
    p_value: float
    """For a MOSUM test it is read from a table: 0.01 stands for 0.01 or less, and values above 0.1 are rough."""
    years: list[int]
    """The last year in each cumulative sum, or the middle of each moving one."""
    path: list[float]
    boundary: list[float]
    """The test rejects at 5% if the path, up or down, goes beyond this."""


def ols_cusum(walk: Walk) -> Fluctuation:
    """path(t) = (sum of the residuals up to t) / (s sqrt(years spanned)), in the limit a Brownian bridge."""
    from scipy.special import kolmogi, kolmogorov

    innovations = walk.innovations()
    path = _running(innovations * np.sqrt(walk.spans)) / (_deviation(innovations) * np.sqrt(walk.spans.sum()))
    return _judged(walk.years, path, kolmogorov, kolmogi(LEVEL))


def recursive_cusum(walk: Walk) -> Fluctuation:
    """path(t) = (sum of the recursive residuals up to t) / (s sqrt(n)), against c (1 + 2t) for 0 <= t <= 1."""
    from scipy.optimize import brentq

    path = _running(_recursive_residuals(walk))
    critical = brentq(lambda statistic: _crossing_probability(statistic) - LEVEL, 0.5, 2)
    return _judged(walk.years[1:], path, _crossing_probability, critical, np.linspace(1, 3, len(path)))


def ols_mosum(walk: Walk) -> Fluctuation:
    innovations = walk.innovations()
    return _mosum(walk.years[1:], innovations / (_deviation(innovations) * np.sqrt(len(innovations))), _OLS_MOSUM)


def recursive_mosum(walk: Walk) -> Fluctuation:
    return _mosum(walk.years[2:], _recursive_residuals(walk), _RECURSIVE_MOSUM)


def _mosum(years: Ints, scaled: Floats, table: dict[float, float]) -> Fluctuation:
    window = int(_WINDOW_SHARE * len(scaled))
    path = np.convolve(scaled, np.ones(window), "valid")
    middles = years[(window - 1) // 2 :][: len(path)]
    return _judged(middles, path, lambda x: float(np.interp(x, list(table.values()), list(table))), table[LEVEL])


def _recursive_residuals(walk: Walk) -> Floats:
    """(steps - 1,): each step's standardised error when forecast from the earlier ones, over s sqrt(n)."""
    elapsed, spans = (walk.years - walk.years[0])[1:-1], walk.spans[1:]
    drifts = (walk.values - walk.values[0])[1:-1] / elapsed
    residuals = (walk.steps[1:] - spans * drifts) / np.sqrt(spans * (1 + spans / elapsed))
    return np.asarray(residuals / (max(residuals.std(ddof=1), walk.rounding) * np.sqrt(len(residuals))))


def _crossing_probability(c: float) -> float:
    """That a Brownian motion leaves +-c (1 + 2t) by t = 1: the method of images, summed over the reflections."""
    from scipy.special import ndtr

    if c < 0.05:
        return 1.0
    j = np.arange(-100, 101)
    inside = (-1.0) ** j * np.exp(-4 * (j * c) ** 2) * (ndtr((3 - 2 * j) * c) - ndtr((-3 - 2 * j) * c))
    return float(np.clip(2 * ndtr(-3 * c) - inside[j != 0].sum(), 0, 1))


def _judged(
    years: Ints, path: Floats, p_value: Callable[[float], float], critical: float, shape: Floats | float = 1.0
) -> Fluctuation:
    statistic = float(np.abs(path / shape).max())
    return Fluctuation(
        statistic=statistic,
        p_value=p_value(statistic),
        years=years.tolist(),
        path=path.tolist(),
        boundary=(critical * shape * np.ones(len(path))).tolist(),
    )


def _running(terms: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(terms)])


def _deviation(innovations: Floats) -> float:
    return float(np.sqrt(innovations @ innovations / (len(innovations) - 1)))
