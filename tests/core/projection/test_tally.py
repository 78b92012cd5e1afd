import numpy as np
import pytest

from longevity.core.errors import NumericalError
from longevity.core.projection.tally import EXACT_PATHS, Tally

LEVELS = [0.005, 0.05, 0.5, 0.95, 0.995]


def fan_of(values, levels=LEVELS):
    tally = Tally(values[:, :1024], values.shape[1])
    for start in range(0, values.shape[1], 1024):
        tally.add(start // 1024, values[:, start : start + 1024])
    return tally.fan(levels)


def awkward(count):
    generator = np.random.default_rng(0)
    normal = generator.normal(size=count)
    rare = normal * (generator.random(count) < 0.02)
    return np.array(
        [normal, 1e6 + 1e-3 * normal, np.exp(2 * normal), generator.standard_t(2, count), rare, 0 * normal + 7]
    )


@pytest.mark.parametrize("count", [2, 1000, EXACT_PATHS])
def test_few_paths_give_numpys_figures(count):
    values = awkward(count)
    fan = fan_of(values)
    assert np.array(list(fan.quantiles.values())) == pytest.approx(np.quantile(values, LEVELS, axis=1), rel=1e-12)
    assert fan.mean == pytest.approx(values.mean(axis=1))
    assert fan.standard_deviation == pytest.approx(values.std(axis=1, ddof=1))


def test_the_histogram_errs_far_less_than_the_sampling():
    values = awkward(200_000)
    fan = fan_of(values)
    misses = np.abs(np.array(list(fan.quantiles.values())) - np.quantile(values, LEVELS, axis=1))
    errors = np.array(list(fan.monte_carlo_error.quantiles.values()))
    assert (misses[:, :4] < 0.25 * errors[:, :4]).all()
    assert misses[:, 4].max() < 1e-3 and misses[:, 5].max() == 0


def test_monte_carlo_errors_match_the_spread_between_seeds():
    fan = fan_of(np.random.default_rng(1).normal(size=(600, 4000)), [0.05])
    assert np.mean(fan.monte_carlo_error.mean) == pytest.approx(np.std(fan.mean), rel=0.1)
    assert np.mean(fan.monte_carlo_error.quantiles["0.05"]) == pytest.approx(np.std(fan.quantiles["0.05"]), rel=0.1)


def test_one_path_has_no_error_estimate():
    assert fan_of(np.ones((1, 1))).monte_carlo_error is None


def test_overflowing_paths_are_an_error():
    with pytest.raises(NumericalError, match="explosive"):
        fan_of(np.array([[1.0, np.inf]]))
