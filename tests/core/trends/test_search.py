from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from longevity.core.trends.curve import Series, fit_curve
from longevity.core.trends.search import best_curves
from tests.support.hmd import shared


def random_series(seed, count, gaps):
    generator = np.random.default_rng(seed)
    years = 1900 + np.sort(generator.choice(count + gaps, count, replace=False))
    values = np.cumsum(np.cumsum(generator.normal(size=count))) * generator.choice([0, 0.3]) + generator.normal(
        size=count
    )
    return Series(years, values, generator.lognormal(0, 1.5, count))


def segment_sizes(series, change_years):
    knots = [series.years[0], *change_years, series.years[-1]]
    return [((series.years > start) & (series.years <= end)).sum() for start, end in pairwise(knots)]


@pytest.fixture(scope="module")
def england():
    years, values, weights = np.loadtxt(shared("reference/trend_search_case.csv"), delimiter=",", skiprows=1).T
    return Series(years.astype(int), values, weights)


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.integers(7, 17), st.integers(0, 5), st.integers(2, 4))
def test_equals_brute_force(seed, count, gaps, shortest):
    series = random_series(seed, count, gaps)
    curves = best_curves(series, 4, shortest, refine=False)
    assert len(curves) == min(5, (count - 1) // shortest)
    for changes, curve in enumerate(curves):
        allowed = [
            years
            for years in combinations(range(series.years[0] + 1, series.years[-1]), changes)
            if min(segment_sizes(series, years)) >= shortest
        ]
        assert tuple(curve.change_years) in allowed
        assert curve.sum_of_squares == pytest.approx(
            min(fit_curve(series, y).sum_of_squares for y in allowed), rel=1e-8
        )


@given(st.integers(0, 10**6), st.integers(12, 80), st.integers(0, 12), st.integers(2, 5))
def test_refinement_only_improves_and_respects_the_shortest_segment(seed, count, gaps, shortest):
    series = random_series(seed, count, gaps)
    for whole, refined in zip(
        best_curves(series, 6, shortest, refine=False), best_curves(series, 6, shortest), strict=True
    ):
        assert refined.sum_of_squares <= whole.sum_of_squares * (1 + 1e-9)
        assert min(segment_sizes(series, refined.change_years)) >= shortest


def test_reproduces_a_separate_implementation(england):
    exact = [17231.978, 705.782, 372.467, 233.681, 225.106, 215.177, 205.311, 196.968, 186.931, 177.104, 172.598]
    assert [curve.sum_of_squares for curve in best_curves(england, 10, 2, refine=False)] == pytest.approx(
        exact, abs=5e-4
    )
    refined = best_curves(england, 10, 2)
    assert [refined[3].sum_of_squares, refined[6].sum_of_squares] == pytest.approx([233.547, 204.113], abs=5e-4)


def test_is_no_worse_than_r_segmented(england):
    refined = best_curves(england, 10, 2)
    for changes, printed in {1: 702.88, 2: 370.25, 3: 233.55, 4: 224.45, 6: 211.96}.items():  # segmented 1.6
        assert round(refined[changes].sum_of_squares, 2) <= printed


def test_finds_fractional_changes_in_a_series_without_noise():
    years = np.arange(1950, 2010)
    values = np.interp(years, [1950, 1968.3, 1990.75, 2009], [0, -0.1, -0.8, -0.9])
    curve = best_curves(Series(years, values, np.ones(60)), 2, 5)[2]
    assert curve.change_years == pytest.approx([1968.3, 1990.75], abs=1e-4)


def test_the_units_of_the_series_do_not_matter():
    series = random_series(3, 60, 4)
    scaled = Series(series.years, 1e6 + series.values * 1e-2, series.weights * 1e9)
    for one, other in zip(best_curves(series, 5, 3), best_curves(scaled, 5, 3), strict=True):
        assert one.change_years == pytest.approx(other.change_years, abs=1e-3)


def test_a_straight_line_has_no_changes():
    years = np.arange(1950, 2000)
    assert len(best_curves(Series(years, 3 - 0.01 * years, np.ones(50)), 5, 2)) == 1
