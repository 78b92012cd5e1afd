"""The actual trend on each path, the one that an observer would estimate, and what the difference costs."""

from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.errors import InputError
from longevity.core.projection.observer import Observer, TrendEstimator
from longevity.core.projection.outputs.base import Layout, Output, ages_lived, horizon_years
from longevity.core.projection.outputs.index import IndexOutput
from longevity.core.projection.scenarios import Projector, Scenarios
from longevity.core.schema import Age


@lru_cache(maxsize=16)
def _observer(projector: Projector, estimator: str) -> Observer:
    """Kept, because finding the best memory takes a simulation of its own."""
    return Observer(projector, TrendEstimator.model_validate_json(estimator))


def _has_actual_trend(projector: Projector) -> bool:
    return projector.parameters.process.simulate_trend(np.random.default_rng(0), 1, 1) is not None


class ActualTrend(IndexOutput):
    """The true yearly slope of an index, which nobody can observe."""

    type: Literal["actual_trend"] = "actual_trend"

    def layout(self, projector: Projector, horizon: int) -> Layout:
        if not _has_actual_trend(projector):
            cause = f"The {projector.parameters.process.type} process has no trend apart from its index."
            raise InputError(cause, field="type", remedy="Use the output estimated_trend, or index.")
        return super().layout(projector, horizon)

    def evaluate(self, scenarios: Scenarios, horizon: int) -> Floats:
        return scenarios.actual_trend[1][:horizon, self.position(scenarios.projector)]


class _Observed(Output):
    estimator: TrendEstimator = TrendEstimator()

    def observer(self, projector: Projector) -> Observer:
        return _observer(projector, self.estimator.model_dump_json())

    def options(self, projector: Projector) -> dict[str, Any]:
        return self.model_dump() | {"estimator": self.observer(projector).estimator.model_dump()}


class EstimatedTrend(_Observed, IndexOutput):
    """The yearly slope of an index that an observer would estimate at the end of each year."""

    type: Literal["estimated_trend"] = "estimated_trend"

    def layout(self, projector: Projector, horizon: int) -> Layout:
        self.estimator.check(projector)
        return replace(super().layout(projector, horizon), years_needed=horizon + 1)

    def evaluate(self, scenarios: Scenarios, horizon: int) -> Floats:
        observer, position = self.observer(scenarios.projector), self.position(scenarios.projector)
        return np.stack([observer.slopes(scenarios, seen)[position] for seen in range(1, horizon + 1)])


class LifeExpectancyError(_Observed):
    """Cohort life expectancy on the estimated trend, less that on the actual one, at the end of each year.

    If the process has no actual trend, the path's own later rates stand in for it.
    """

    type: Literal["life_expectancy_error"] = "life_expectancy_error"
    age: Age = 65

    def layout(self, projector: Projector, horizon: int) -> Layout:
        self.estimator.check(projector)
        ages = ages_lived(projector, self.age)
        return Layout(horizon_years(projector, horizon), horizon + len(ages), ages[-1])

    def evaluate(self, scenarios: Scenarios, horizon: int) -> Floats:
        return np.stack([self.after(scenarios, seen) for seen in range(1, horizon + 1)])

    def cells(self, projector: Projector, horizon: int) -> float:
        return 10 * horizon * (horizon + len(ages_lived(projector, self.age)))

    def after(self, scenarios: Scenarios, seen: int) -> Floats:
        """(paths,), once that many years have been observed."""
        estimated, actual = self.observer(scenarios.projector).view(scenarios, seen), scenarios
        if _has_actual_trend(scenarios.projector):
            levels, slopes = (part[seen - 1] for part in scenarios.actual_trend)
            ahead = np.arange(len(scenarios.indexes)) - (seen - 1)
            actual = replace(scenarios, indexes=levels + slopes * ahead[:, None, None], cohorts=estimated.cohorts)
        ages = ages_lived(scenarios.projector, self.age)
        steps = seen + np.arange(len(ages))
        return estimated.life_expectancy(ages, steps) - actual.life_expectancy(ages, steps)
