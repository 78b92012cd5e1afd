"""The trend process of Börger and Schupp (2015): random changes of slope with lognormal magnitudes."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from longevity.core.arrays import Floats, Ints
from longevity.core.processes import pooled
from longevity.core.processes.base import Calibrated, IndexHistory, Process
from longevity.core.processes.piecewise import (
    NEGLIGIBLE_WEIGHT,
    FittedPiecewiseLinear,
    IndexTrend,
    VarianceRegime,
    Weighted,
    describe_curve,
    draw,
    signed_changes,
    start_doubts,
    starting_trends,
    with_one_more_change,
)
from longevity.core.schema import Notice, Probability
from longevity.core.trends.curve import TrendCurve
from longevity.core.trends.selection import Criterion, TrendAnalysis, analyse_trend

_FEWEST_YEARS = 10
_FEWEST_OWN_CHANGES = 2
_LEAST_CREDIBLE_SPREAD = 0.1


class LognormalChanges(Weighted):
    probability: Probability
    """Of a change in any one year."""
    log_mean: float = Field(le=50)
    log_deviation: float = Field(ge=0, le=20)
    count: int | None = None
    """The number of past changes that this alternative assumes."""
    pooled: bool = False
    """Whether the magnitudes are pooled figures, for want of changes."""


class TrendChangeIndex(IndexTrend):
    changes: list[LognormalChanges] = Field(min_length=1)
    """Each path draws one."""


class FittedTrendChange(FittedPiecewiseLinear):
    type: Literal["trend_change"] = "trend_change"
    indexes: Sequence[TrendChangeIndex]

    def slope_changes(self, generator: np.random.Generator, steps: int, paths: int) -> Floats:
        for_parameters, for_signs, for_sizes = generator.spawn(3)
        fields = ("probability", "log_mean", "log_deviation")
        probabilities, means, deviations = np.stack(
            [draw(for_parameters, index.changes, fields, paths) for index in self.indexes], axis=1
        )
        changes, places = signed_changes(for_signs, probabilities, steps)
        owners = places % probabilities.size
        changes.ravel()[places] *= for_sizes.lognormal(means.ravel()[owners], deviations.ravel()[owners])
        return changes


class TrendChange(Process):
    """A piecewise-linear trend that can change in any year (Börger and Schupp 2015)."""

    type: Literal["trend_change"] = "trend_change"
    criterion: Criterion = "mbic"
    """Chooses the number of past changes, and weights the alternatives."""
    max_changes: int = Field(default=10, ge=0, le=20)
    min_segment_years: int = Field(default=5, ge=2, le=100)
    """The fewest weighted years in a segment. Very short segments chase single shocks such as 1918."""
    start_uncertainty: bool = True
    """Allow for a recent change that cannot be detected yet."""
    change_uncertainty: bool = True
    """Allow for more or fewer past changes than were detected."""

    def check(self, years: Ints, index_count: int) -> None:
        self.require_years(len(years), _FEWEST_YEARS)

    def calibrate(self, history: IndexHistory) -> Calibrated:
        analyses = [
            analyse_trend(history.years, values, self.criterion, self.max_changes, self.min_segment_years)
            for values in history.values.T
        ]
        calm_since = max(analysis.regimes.starts[-1] for analysis in analyses)
        residuals = np.array([analysis.residuals[calm_since:] for analysis in analyses])
        fitted = FittedTrendChange(
            indexes=[self._index(analysis, history, i) for i, analysis in enumerate(analyses)],
            noise_covariance=(residuals @ residuals.T / residuals.shape[1]).tolist(),
        )
        doubts = map(self._doubts, history.names, analyses, fitted.indexes)
        return Calibrated(fitted, [notice for notices in doubts for notice in notices])

    def _index(self, analysis: TrendAnalysis, history: IndexHistory, position: int) -> TrendChangeIndex:
        best, years = analysis.best, history.years
        starts: dict[int | None, TrendCurve] = {None: best}
        if self.start_uncertainty:
            starts.update(with_one_more_change(analysis.series, best).items())
        counts = [best]
        if self.change_uncertainty:
            counts = [curve for curve in analysis.curves if curve is best or _has_no_idle_change(curve)]
        return TrendChangeIndex(
            history=describe_curve(best, years[-1]),
            variance_regimes=[
                VarianceRegime(first_year=years[start], variance=analysis.regimes.variances[start])
                for start in analysis.regimes.starts
            ],
            starts=starting_trends(starts, analysis.bayesian_weights(list(starts.values())), years[-1]),
            changes=[
                _lognormal_changes(curve, weight, history, position)
                for curve, weight in zip(counts, analysis.bayesian_weights(counts), strict=True)
                if weight > NEGLIGIBLE_WEIGHT
            ],
        )

    def _doubts(self, name: str, analysis: TrendAnalysis, index: IndexTrend) -> list[Notice]:
        count, doubts = len(analysis.best.changes), {}
        if count < _FEWEST_OWN_CHANGES:
            doubts["few_trend_changes"] = (
                f"The {name} index shows {'one' if count else 'no'} trend change, too few to estimate their size. "
                "Figures pooled over national populations are used instead."
            )
        elif (spread := np.log(np.abs(analysis.best.changes)).std()) < _LEAST_CREDIBLE_SPREAD:
            doubts["similar_magnitudes"] = (
                f"The {count} changes of the {name} index happen to be of nearly one size (their logarithms spread by "
                f"{spread:.2f}), so simulated changes are too. The far tails may be too thin."
            )
        if count == self.max_changes:
            doubts["max_changes_reached"] = (
                f"The {name} index has as many trend changes as max_changes allows ({count}); it may have more."
            )
        if not analysis.settled:
            doubts["variances_unsettled"] = (
                f"The trend and the variance regimes of the {name} index did not settle on one answer. "
                "The best round is used; the change years are sensitive to the variances."
            )
        return [Notice(code=code, message=message) for code, message in doubts.items()] + start_doubts(name, index)


def _has_no_idle_change(curve: TrendCurve) -> bool:
    """On a series without noise a surplus change has size zero, which has no logarithm."""
    sizes = np.abs(curve.changes)
    return bool((sizes > 1e-6 * sizes.max(initial=0)).all())


def _lognormal_changes(curve: TrendCurve, weight: float, history: IndexHistory, position: int) -> LognormalChanges:
    count, years = len(curve.changes), len(history.years)
    if count >= _FEWEST_OWN_CHANGES:
        logs = np.log(np.abs(curve.changes))
        return LognormalChanges(
            weight=weight,
            count=count,
            probability=count / years,
            log_mean=logs.mean(),
            log_deviation=logs.std(),
        )
    pool = pooled.LATER_INDEXES if position else pooled.FIRST_INDEX
    return LognormalChanges(
        weight=weight,
        count=count,
        probability=pool.credible_probability(count, years),
        log_mean=pool.log_mean - np.log(history.effects[position]),
        log_deviation=pool.log_deviation,
        pooled=True,
    )
