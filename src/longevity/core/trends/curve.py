"""A continuous piecewise-linear curve through a yearly series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Series:
    """The years that carry weight, in order. Excluded and missing years are simply absent."""

    years: Ints
    values: Floats
    weights: Floats  # reciprocal variances


@dataclass(frozen=True)
class TrendCurve:
    """value(t) = origin_value + sum over j of bends[j] * max(t - knots[j], 0); knots[0] is the first year."""

    knots: Floats
    origin_value: float
    bends: Floats
    sum_of_squares: float  # weighted

    @property
    def change_years(self) -> Floats:
        return self.knots[1:]

    @property
    def changes(self) -> Floats:
        """The change of slope at each change year."""
        return self.bends[1:]

    @property
    def slopes(self) -> Floats:
        return np.cumsum(self.bends)

    def at(self, years: Ints | int) -> Floats:
        return self.origin_value + np.maximum(np.subtract.outer(years, self.knots), 0) @ self.bends


def fit_curve(series: Series, change_years: Floats | Sequence[float]) -> TrendCurve:
    """Weighted least squares for given change years."""
    knots = np.concatenate([series.years[:1], change_years]).astype(np.float64)
    design = np.column_stack([np.ones(len(series.years)), np.maximum(series.years[:, None] - knots, 0)])
    root = np.sqrt(series.weights)
    coefficients = np.linalg.lstsq(design * root[:, None], series.values * root)[0]
    residuals = series.values - design @ coefficients
    return TrendCurve(knots, float(coefficients[0]), coefficients[1:], float(series.weights @ residuals**2))
