"""Trend changes that pass the modified Chow test of the AMT/EMT paper (its appendix A)."""

import numpy as np
from scipy.special import fdtrc

from longevity.core.arrays import Floats, Ints
from longevity.core.trends.curve import Series, TrendCurve, fit_curve
from longevity.core.trends.search import best_curves
from longevity.core.trends.selection import variance_floor
from longevity.core.trends.variances import local_variances


def locally_weighted(years: Ints, values: Floats) -> Series:
    """Each year weighted by the reciprocal of its own seven-point variance, with no graduation."""
    return Series(years, values, 1 / np.maximum(local_variances(years, values), variance_floor(values)))


def chow_p_value(series: Series, curve: TrendCurve, change: int) -> float:
    """F = ((RSS0 - RSS1 - RSS2) / 2) / ((RSS1 + RSS2) / (N1 + N2 - 4)).

    The sums are the parts, between the neighbouring changes, of the whole continuous fit without and with this one.
    """
    edges = np.concatenate([[-np.inf], curve.change_years, [np.inf]])
    between = (series.years > edges[change]) & (series.years <= edges[change + 2])
    without = fit_curve(series, np.delete(curve.change_years, change))
    restricted, free = (
        (series.weights * (series.values - fit.at(series.years)) ** 2)[between].sum() for fit in (without, curve)
    )
    freedom = between.sum() - 4
    if freedom < 1 or restricted - free < 1e-9:
        return 1.0
    return float(fdtrc(2, freedom, (restricted - free) / 2 / max(free / freedom, 1e-300)))


def chow_p_values(series: Series, curve: TrendCurve) -> list[float]:
    return [chow_p_value(series, curve, change) for change in range(len(curve.changes))]


def significant_curve(series: Series, significance: float, max_changes: int, min_segment_years: int) -> TrendCurve:
    """The closest fit whose changes are all significant.

    The candidates are the best curves for each number of changes, less their weakest changes until all pass.
    """
    passing = []
    for curve in best_curves(series, max_changes, min_segment_years, refine=False):
        while max(p_values := chow_p_values(series, curve), default=0) > significance:
            curve = fit_curve(series, np.delete(curve.change_years, np.argmax(p_values)))
        passing.append(curve)
    return min(passing, key=lambda curve: curve.sum_of_squares)
