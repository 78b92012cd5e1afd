"""Choose the number of trend changes and the variance regimes together (Börger and Schupp, section 3)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.trends.curve import Series, TrendCurve
from longevity.core.trends.variances import Regimes, graduate, local_variances

Criterion = Literal["mbic", "bic", "aic"]
_MAX_ROUNDS = 10


@dataclass(frozen=True)
class TrendAnalysis:
    series: Series  # with the final weights
    regimes: Regimes
    curves: list[TrendCurve]  # those that the criterion chooses among
    criterion: Criterion
    settled: bool = False  # whether the rounds reached a fixed point

    @property
    def best(self) -> TrendCurve:
        return min(self.curves, key=self.score)

    @property
    def residuals(self) -> Floats:
        return self.series.values - self.best.at(self.series.years)

    def score(self, curve: TrendCurve) -> float:
        """-2 ln L plus the penalty, for two parameters per segment."""
        deviance = curve.sum_of_squares + np.log(2 * np.pi / self.series.weights).sum()
        return float(deviance + 2 * len(curve.knots) * self.penalty)

    @property
    def penalty(self) -> float:
        """Per parameter."""
        log_count = float(np.log(len(self.series.years)))
        return {"aic": 2.0, "bic": log_count, "mbic": log_count * float(np.log(log_count))}[self.criterion]

    def bayesian_weights(self, curves: list[TrendCurve]) -> Floats:
        scores = np.array([self.score(curve) for curve in curves])
        odds = np.exp((scores.min() - scores) / 2)
        return np.asarray(odds / odds.sum())


def variance_floor(values: Floats) -> float:
    """Keeps the weights finite on a series without noise."""
    return float((1e-6 * np.ptp(values)) ** 2 + 1e-24)


def analyse_trend(
    years: Ints, values: Floats, criterion: Criterion, candidates: Callable[[Series], list[TrendCurve]]
) -> TrendAnalysis:
    """Alternate between the trend curve and the variances until neither moves.

    Later rounds test the plain squared residuals: windowed ones are autocorrelated, and give false regimes.
    """
    floor = variance_floor(values)
    regimes = graduate(local_variances(years, values), floor)
    rounds: list[TrendAnalysis] = []
    for _ in range(_MAX_ROUNDS):
        series = Series(years, values, 1 / regimes.variances)
        curves = candidates(series)
        rounds.append(TrendAnalysis(series, regimes, curves, criterion))
        regimes = graduate(rounds[-1].residuals ** 2, floor)
        repeats = [np.allclose(regimes.variances, past.regimes.variances, rtol=1e-3, atol=0) for past in rounds]
        if repeats[-1]:
            return TrendAnalysis(series, rounds[-1].regimes, curves, criterion, settled=True)
        if any(repeats):
            break
    # The rounds cycle. Each regime's start and variance count as parameters when rounds are compared.
    return min(rounds, key=lambda past: past.score(past.best) + 2 * len(past.regimes.starts) * past.penalty)
