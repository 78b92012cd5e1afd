import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from longevity.core.valuation.hedging import Hedging, assess_hedges
from longevity.core.valuation.histogram import histogram_of
from tests.support.books import book_of, walking


def test_shares_are_of_all_paths_and_a_wild_one_does_not_set_the_range():
    values = ndtri((np.arange(100_000) + 0.5) / 100_000)
    values[-1] = 1e9
    histogram = histogram_of(values)
    assert histogram.edges[-1] == pytest.approx(ndtri(0.9995), abs=0.01)
    assert histogram.shares == pytest.approx(np.diff(ndtr(histogram.edges)), abs=2e-5)


@pytest.mark.parametrize("values", [np.zeros(5), np.full(5, 1e9) + np.arange(5) * 1e-7])
def test_a_certain_amount_has_none(values):
    assert histogram_of(values) is None


def test_a_hedge_narrows_the_histogram_by_the_variance_that_it_removes():
    def variance(histogram):
        return np.cov(np.convolve(histogram.edges, [0.5, 0.5], "valid"), aweights=histogram.shares, ddof=0)

    terms = Hedging(seed=1, paths=4000, instruments=[{"type": "q_forward"}])
    result = assess_hedges(book_of(walking(), terms), terms)
    left = variance(result.combined.histogram) / variance(result.histogram)
    assert left == pytest.approx(1 - result.combined.variance_removed, rel=0.03)
