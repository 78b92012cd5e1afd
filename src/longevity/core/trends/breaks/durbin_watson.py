"""Durbin-Watson tests about a straight line: d = sum of (e(t) - e(t - 1))^2 / sum of e(t)^2.

The alternative is positive serial correlation, which is what a missed change of trend leaves behind. The years either
side of a gap count as neighbours, which leaves the distribution under the null hypothesis as it is.
"""

import numpy as np

from longevity.core.arrays import Floats, Ints, nullable
from longevity.core.schema import Schema
from longevity.core.trends.breaks.steps import LEVEL, Walk

FEWEST_YEARS = 5


class Verdict(Schema):
    statistic: float
    p_value: float


class ScanRow(Schema):
    """The lines that begin in one year."""

    first_year: int
    statistics: list[float | None]
    """For the lines through 5, 6, 7 and more weighted years, to three decimals. Null where a line fits exactly."""
    last_year_not_rejected: int | None
    """The end of the longest line that passes at 5%."""


def durbin_watson(years: Ints, residuals: Floats) -> Verdict:
    """With the exact p-value, by Imhof's inversion, so that there is no inconclusive region."""
    from scipy.integrate import quad

    statistic = float(np.sum(np.diff(residuals) ** 2) / np.sum(residuals**2))
    basis = np.linalg.qr(np.vander(years - years.mean(), 2), mode="complete").Q[:, 2:]
    weights = np.linalg.svdvals(np.diff(basis, axis=0)) ** 2 - statistic

    def integrand(u: float) -> float:
        return float(np.sin(np.arctan(weights * u).sum() / 2) * np.exp(-np.log1p((weights * u) ** 2).sum() / 4) / u)

    return Verdict(statistic=statistic, p_value=np.clip(0.5 - quad(integrand, 0, np.inf, limit=200)[0] / np.pi, 0, 1))


def scan(walk: Walk) -> list[ScanRow]:
    """Sweeting's scan: a line from every year to every later one."""
    rows = []
    for first in range(len(walk.years) - FEWEST_YEARS + 1):
        years = walk.years[first:]
        statistics, p_values = _growing_lines(years, walk.values[first:], walk.rounding)
        passed = years[FEWEST_YEARS - 1 :][np.isnan(statistics) | (p_values >= LEVEL)]
        rows.append(
            ScanRow(
                first_year=years[0],
                statistics=nullable(statistics.round(3)),
                last_year_not_rejected=passed[-1] if len(passed) else None,
            )
        )
    return rows


def _growing_lines(years: Ints, values: Floats, rounding: float) -> tuple[Floats, Floats]:
    """Statistics and p-values by length. d / 4 is taken as a beta variable with its exact mean and variance."""
    from scipy.special import betainc

    counts = np.arange(FEWEST_YEARS, len(years) + 1)
    inside = np.arange(len(years)) < counts[:, None]  # (lines, years)
    time, level = ((part - (inside @ part / counts)[:, None]) * inside for part in (years - years[0], values))
    spread = np.sum(time**2, axis=1)
    residuals = level - time * (np.sum(time * level, axis=1) / spread)[:, None]
    squares = np.sum(residuals**2, axis=1)
    squares[squares <= counts * rounding**2] = np.nan
    statistics = np.sum(np.diff(residuals) ** 2 * inside[:, 1:], axis=1) / squares

    spans = np.diff(years) * inside[:, 1:]
    roughness = np.sum(spans**2, axis=1) / spread
    curvature = np.sum(np.diff(spans, prepend=0, append=0) ** 2, axis=1) / spread
    trace, trace_of_square = 2 * (counts - 1) - roughness, 6 * counts - 8 - 2 * curvature + roughness**2
    mean = trace / (counts - 2)
    variance = 2 * (trace_of_square - trace * mean) / (counts * (counts - 2))
    size = mean * (4 - mean) / variance - 1
    return statistics, betainc(size * mean / 4, size * (1 - mean / 4), statistics / 4)
