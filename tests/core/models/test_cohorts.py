import numpy as np
import pytest

from longevity.core.models.cohorts import CohortEffect


def effect(process):
    return CohortEffect(
        loading=[1], first_cohort=1950, values=[0.1, 0.3], process=process, mean=0.01, persistence=0.6, volatility=0.05
    )


@pytest.mark.parametrize("process", ["ar1", "arima_110"])
def test_recovers_its_parameters(process):
    cohorts = np.arange(1952, 9952)
    path = effect(process).paths(cohorts, 1, np.random.default_rng(0))[:, 0]
    fitted = CohortEffect.estimate(cohorts, path, np.ones(8000, bool), np.ones(1), process)
    assert (fitted.mean, fitted.volatility) == pytest.approx((0.01, 0.05), abs=0.004)
    assert fitted.persistence == pytest.approx(0.6, abs=0.03)


def test_projections_match_their_closed_forms():
    cohorts, decay = np.arange(1948, 1962), 0.6 ** np.arange(1, 11)
    assert effect("ar1").paths(cohorts, 1)[:, 0] == pytest.approx([0.1, 0.1, 0.1, 0.3, *(0.01 + 0.29 * decay)])
    assert effect("arima_110").paths(cohorts, 1)[4:, 0] == pytest.approx(0.3 + np.cumsum(0.01 + 0.19 * decay))
    variances = effect("ar1").paths(cohorts, 100_000, np.random.default_rng(1)).var(axis=1)
    assert variances[4:] == pytest.approx(0.05**2 * (1 - decay**2) / (1 - 0.36), rel=0.02)
