"""Pinned from R's strucchange 1.5.3 on the synthetic walks below, with y <- ts(diff(k), start = 1941):

sctest(efp(y ~ 1, type = ...)), boundary(), summary(breakpoints(y ~ 1)), confint(), sctest(k ~ t, type = "Chow").
"""

import numpy as np
import pytest

from longevity.core.trends.breaks import fluctuation
from longevity.core.trends.breaks.bai_perron import bai_perron
from longevity.core.trends.breaks.segments import examine_segments
from longevity.core.trends.breaks.steps import Walk


def synthetic_walk(seed, drifts):
    """RandomState's stream is frozen across NumPy versions."""
    lengths = [30, 24, 25]
    noise = np.random.RandomState(seed).standard_normal(79) * np.repeat([1, 0.7, 1.2], lengths)
    return Walk(np.arange(1940, 2020), np.append(0, np.cumsum(np.repeat(drifts, lengths) + noise)))


BROKEN, CALM = synthetic_walk(1, [0, -2, -0.5]), synthetic_walk(2, [-1, -1, -1.3])


@pytest.mark.parametrize(
    ("walk", "test", "statistic", "p_value", "length", "tenth", "tenth_boundary"),
    [
        (BROKEN, "ols_cusum", 1.673162295, 0.007403540094, 80, 0.4861918599, 1.358100284),
        (BROKEN, "recursive_cusum", 1.357251312, 0.001198055619, 79, -0.2850276439, 1.166643818),
        (BROKEN, "ols_mosum", 1.380610634, 0.01, 69, 0.5025212494, 1.205914371),
        (BROKEN, "recursive_mosum", 1.683875288, 0.01, 68, -0.1253186437, 1.2928925),
        (CALM, "ols_cusum", 0.9553577403, 0.3209522373, 80, -0.3309035907, 1.358100284),
        (CALM, "recursive_cusum", 0.4492932273, 0.7414995328, 79, -0.1411737048, 1.166643818),
        (CALM, "ols_mosum", 0.7690553346, 0.382615466, 69, 0.4581456154, 1.205914371),
        (CALM, "recursive_mosum", 0.8780868612, 0.3588432178, 68, 0.4995100627, 1.2928925),
    ],
)
def test_fluctuation_tests(walk, test, statistic, p_value, length, tenth, tenth_boundary):
    found = getattr(fluctuation, test)(walk)
    assert (found.statistic, found.path[9]) == pytest.approx((statistic, tenth), rel=1e-8)
    assert found.p_value == pytest.approx(p_value, rel=1e-3), "R keeps only the first reflections"
    assert found.boundary[9] == pytest.approx(tenth_boundary, abs=1e-4), "R finds it by a coarse root search"
    assert len(found.years) == len(found.path) == len(found.boundary) == length
    assert (np.abs(found.path) > found.boundary).any() == (p_value < 0.05)


def test_two_breaks():
    found = bai_perron(BROKEN)
    assert (found.single_break_year, found.single_break_interval) == (1970, (1952, 1980))
    assert (found.break_years, found.break_intervals) == ([1970, 1994], [(1969, 1974), (1989, 1995)])
    sums = [132.5793708, 112.3773722, 71.8766273, 68.63119056, 67.86162532, 67.18117617, 81.52875985]
    bics = [273.8321414, 269.5108449, 242.9437350, 248.03251197, 255.88057253, 263.82333638, 287.85368916]
    assert [partition.sum_of_squares for partition in found.partitions] == pytest.approx(sums)
    assert [partition.bic for partition in found.partitions] == pytest.approx(bics)


def test_no_break():
    found = bai_perron(CALM)
    assert (found.break_years, found.break_intervals, found.single_break_year) == ([], [], 1999)
    assert found.single_break_interval == (1945, 2019), "R runs on to 2022, beyond the data"


def test_chow():
    chow = examine_segments(CALM, [1970, 1994])[0].chow
    assert (chow.statistic, chow.p_value) == pytest.approx((43.65430574, 8.940959084e-12), rel=1e-4)
