from functools import partial

import numpy as np
import pytest
from scipy.stats import norm

from longevity.core.trends.outliers import outlying_years
from longevity.core.trends.search import best_curves
from longevity.core.trends.selection import analyse_trend
from longevity.core.trends.variances import graduate, local_variances

SEARCH = partial(best_curves, max_changes=10, min_segment_years=5)
YEARS = np.arange(1860, 2020)
LINE = np.interp(YEARS, [1860, 1910, 1975, 2019], [0, 0.1, -0.4, -1.6])


def noisy(seed):
    return LINE + np.random.default_rng(seed).normal(size=len(YEARS)) * np.where(YEARS < 1950, 0.05, 0.01)


@pytest.mark.parametrize("seed", range(4))
def test_recovers_known_changes_and_variance_regimes(seed):
    analysis = analyse_trend(YEARS, noisy(seed), "mbic", SEARCH)
    assert analysis.best.change_years == pytest.approx([1910, 1975], abs=5)
    assert analysis.best.slopes[-1] == pytest.approx(-1.2 / 44, abs=5e-4)
    assert np.sqrt(np.median(analysis.regimes.variances[:80])) == pytest.approx(0.05, rel=0.3)
    assert np.sqrt(analysis.regimes.variances[-1]) == pytest.approx(0.01, rel=0.3)


@pytest.mark.parametrize(
    ("criterion", "penalty"), [("aic", 2), ("bic", np.log(160)), ("mbic", np.log(160) * np.log(np.log(160)))]
)
def test_the_score_is_the_normal_likelihood_plus_the_penalty(criterion, penalty):
    analysis = analyse_trend(YEARS, noisy(0), criterion, SEARCH)
    log_likelihood = norm.logpdf(analysis.residuals, scale=np.sqrt(analysis.regimes.variances)).sum()
    parameters = 2 + 2 * len(analysis.best.changes)
    assert analysis.score(analysis.best) == pytest.approx(-2 * log_likelihood + penalty * parameters)


def test_a_series_without_noise_gives_its_own_changes():
    assert analyse_trend(YEARS, LINE, "mbic", SEARCH).best.change_years == pytest.approx([1910, 1975], abs=1e-3)


def test_local_variances_are_those_of_seven_point_regressions():
    values = noisy(1)
    variances = local_variances(YEARS, values)
    for position, first in [(0, 0), (50, 47), (159, 153)]:
        window = slice(first, first + 7)
        assert variances[position] == pytest.approx(np.polyfit(YEARS[window], values[window], 1, full=True)[1][0] / 5)


def test_cusum_seldom_splits_a_constant_variance():
    generator = np.random.default_rng(0)
    splits = [len(graduate(generator.normal(size=150) ** 2, 0).starts) > 1 for _ in range(1000)]
    assert 0.015 < np.mean(splits) < 0.06


def test_outliers_are_judged_by_the_noise_of_their_time():
    values = noisy(2) + 0.4 * (YEARS == 1918) + 0.1 * (YEARS >= 2018)
    assert outlying_years(YEARS, values).tolist() == [1918, 2018, 2019]
    assert outlying_years(YEARS, noisy(2)).tolist() == []
