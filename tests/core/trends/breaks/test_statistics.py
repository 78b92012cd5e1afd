from itertools import combinations

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa import stattools

from longevity.core.trends.breaks import fluctuation
from longevity.core.trends.breaks.bai_perron import bai_perron, date_breaks
from longevity.core.trends.breaks.correlogram import correlogram
from longevity.core.trends.breaks.dickey_fuller import dickey_fuller
from longevity.core.trends.breaks.durbin_watson import durbin_watson, scan
from longevity.core.trends.breaks.segments import examine_segments
from longevity.core.trends.breaks.steps import Walk, variance_doubts

YEARS = np.arange(1950, 2010)
GAPPED = np.setdiff1d(YEARS, [1955, *range(1970, 1978), 2001, 2002])


@pytest.fixture
def noise():
    return np.random.default_rng(4).standard_normal((400, len(YEARS)))


def gapped(values):
    return Walk(GAPPED, values[GAPPED - YEARS[0]])


def about_line(years, values):
    return values - np.polyval(np.polyfit(years - 1980, values, 1), years - 1980)


def test_dating_across_gaps_is_the_best_of_all_partitions(noise):
    walk = gapped(noise[0].cumsum())
    dating = date_breaks(walk, 9)
    for count in (1, 2, 3):
        allowed = [c for c in combinations(range(9, 40), count) if np.diff(walk.edges(c)).min() >= 9]
        assert tuple(dating.breaks[count]) == min(allowed, key=lambda c: np.sum(walk.innovations(c) ** 2))


@pytest.mark.parametrize("test", ["ols_cusum", "recursive_cusum", "ols_mosum", "recursive_mosum"])
def test_a_gap_in_a_steep_walk_is_not_a_break(noise, test):
    rejected = [getattr(fluctuation, test)(gapped((row - 5).cumsum())).p_value < 0.05 for row in noise]
    assert np.mean(rejected) < 0.07


def test_a_kink_without_noise_is_dated_exactly():
    walk = gapped(-0.01 * np.maximum(YEARS - 1985, 0) - 3)
    assert bai_perron(walk).break_years == [1985]
    first, second = examine_segments(walk, [1985])
    assert (first.chow, first.durbin_watson, first.dickey_fuller) == (None, None, None)
    assert second.slope == pytest.approx(-0.01)


@pytest.mark.parametrize("count", [5, 12, 49])
def test_the_durbin_watson_p_value_is_that_of_a_simulation(count):
    years = GAPPED[:count]
    samples = np.random.default_rng(1).standard_normal((count, 40_000))
    design = np.vander(years - 1980.0, 2)
    residuals = samples - design @ np.linalg.lstsq(design, samples)[0]
    statistics = np.sum(np.diff(residuals, axis=0) ** 2, axis=0) / np.sum(residuals**2, axis=0)
    for i in range(4):
        found = durbin_watson(years, residuals[:, i])
        assert (found.statistic, found.p_value) == pytest.approx(
            (statistics[i], np.mean(statistics <= statistics[i])), abs=0.008
        )


def test_the_scan_matches_single_tests_and_stops_soon_after_a_kink(noise):
    walk = gapped(noise[1] - np.maximum(YEARS - 1990, 0))
    for first, row in list(enumerate(scan(walk)))[:20:6]:
        parts = [(walk.years[first:end], walk.values[first:end]) for end in range(first + 5, len(GAPPED) + 1)]
        singles = {years[-1]: durbin_watson(years, about_line(years, values)) for years, values in parts}
        assert row.statistics == pytest.approx([single.statistic for single in singles.values()], abs=6e-4)
        assert row.last_year_not_rejected == max(year for year, single in singles.items() if single.p_value >= 0.05)
        assert row.last_year_not_rejected <= 2000


@pytest.mark.filterwarnings("ignore:adfuller currently returns:FutureWarning")
def test_dickey_fuller_agrees_with_statsmodels(noise):
    values = noise[2].cumsum() + noise[3]
    statistic, p_value, *_ = stattools.adfuller(values, maxlag=0, regression="ct", autolag=None)
    found = dickey_fuller(Walk(YEARS, values))
    assert found.statistic == pytest.approx(statistic)
    assert found.p_value == pytest.approx(p_value, abs=0.03), "its p-value is asymptotic"


def test_the_whole_series_test_tells_a_bent_trend_from_a_bent_walk(noise):
    trend = -np.maximum(YEARS - 1985, 0)
    assert dickey_fuller(gapped(trend + noise[0]), [1985]).p_value < 0.01
    p_values = [dickey_fuller(gapped(trend + row.cumsum()), [1985]).p_value for row in noise[:40]]
    assert stats.kstest(p_values, "uniform").pvalue > 0.05


def test_the_slope_test_is_welchs(noise):
    values = noise[0] * np.where(YEARS > 1969, 3, 1)
    first, second = examine_segments(Walk(YEARS, values), [1969.6])
    a, b = stats.linregress(YEARS[:20], values[:20]), stats.linregress(YEARS[20:], values[20:])
    welch = stats.ttest_ind_from_stats(b.slope, b.stderr * 39**0.5, 39, a.slope, a.stderr * 19**0.5, 19, False)
    assert (first.years, second.years, second.chow) == ((1950, 1969), (1970, 2009), None)
    assert (first.slope_change.statistic, first.slope_change.p_value) == pytest.approx(tuple(welch))


def test_correlograms_agree_with_statsmodels(noise):
    whole = correlogram(YEARS, noise[0], 0)
    assert whole.acf == pytest.approx(stattools.acf(noise[0], nlags=20)[1:])
    assert whole.pacf == pytest.approx(stattools.pacf(noise[0], nlags=20, method="ywm")[1:])
    holed = np.where(np.isin(YEARS, GAPPED), noise[0], np.nan)
    expected = stattools.acf(holed, nlags=16, missing="conservative")[1:]
    assert correlogram(GAPPED, gapped(noise[0]).values, 0).acf == pytest.approx(expected)


def test_unequal_variances_are_noticed(noise):
    assert not variance_doubts("level", Walk(YEARS, noise[0].cumsum()), [])
    assert variance_doubts("level", Walk(YEARS, (noise[0] * np.where(YEARS < 1980, 4, 1)).cumsum()), [])
