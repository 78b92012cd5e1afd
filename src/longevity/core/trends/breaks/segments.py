"""Sweeting's tests of each segment of a trend, on its own least-squares line."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.schema import Schema
from longevity.core.trends.breaks import durbin_watson
from longevity.core.trends.breaks.dickey_fuller import dickey_fuller
from longevity.core.trends.breaks.durbin_watson import Verdict
from longevity.core.trends.breaks.steps import Walk

FEWEST_YEARS = 3


class Segment(Schema):
    """A figure is null where the segment is too short for it, or has no noise."""

    years: tuple[int, int]
    slope: float | None = None
    slope_standard_error: float | None = None
    durbin_watson: Verdict | None = None
    dickey_fuller: Verdict | None = None
    chow: Verdict | None = None
    """Of one line through this segment and the next, against a line for each."""
    slope_change: Verdict | None = None
    """Welch's t-test of the next segment's slope less this one's."""


@dataclass(frozen=True)
class _Line:
    slope: float
    residuals: Floats
    slope_variance: float

    @property
    def freedom(self) -> int:
        return len(self.residuals) - 2

    @property
    def sum_of_squares(self) -> float:
        return float(self.residuals @ self.residuals)


def examine_segments(walk: Walk, change_years: Sequence[float]) -> list[Segment]:
    """A change year belongs to the segment that it ends."""
    cuts = np.searchsorted(walk.years, change_years, side="right")
    pieces = map(Walk, np.split(walk.years, cuts), np.split(walk.values, cuts))
    parts = [piece for piece in pieces if len(piece.years)]
    return [_examine(part, following) for part, following in zip(parts, [*parts[1:], None], strict=True)]


def _examine(part: Walk, following: Walk | None) -> Segment:
    span = (part.years[0], part.years[-1])
    if len(part.years) < FEWEST_YEARS:
        return Segment(years=span)
    line, chow, slope_change = _fit_line(part), None, None
    if following and len(following.years) >= FEWEST_YEARS and (part.has_noise or following.has_noise):
        both = Walk(np.append(part.years, following.years), np.append(part.values, following.values))
        next_line = _fit_line(following)
        chow, slope_change = _chow(line, next_line, _fit_line(both)), _welch(line, next_line)
    testable = len(part.years) >= durbin_watson.FEWEST_YEARS and part.has_noise
    return Segment(
        years=span,
        slope=line.slope,
        slope_standard_error=line.slope_variance**0.5,
        durbin_watson=durbin_watson.durbin_watson(part.years, line.residuals) if testable else None,
        dickey_fuller=dickey_fuller(part),
        chow=chow,
        slope_change=slope_change,
    )


def _fit_line(part: Walk) -> _Line:
    time, level = part.years - part.years.mean(), part.values - part.values.mean()
    slope = float(time @ level / (time @ time))
    residuals = level - slope * time
    return _Line(slope, residuals, float(residuals @ residuals / (len(time) - 2) / (time @ time)))


def _chow(first: _Line, second: _Line, joint: _Line) -> Verdict:
    """F = ((RSS - RSS1 - RSS2) / 2) / ((RSS1 + RSS2) / (N1 + N2 - 4))"""
    from scipy.special import fdtrc

    apart, freedom = first.sum_of_squares + second.sum_of_squares, first.freedom + second.freedom
    statistic = max(joint.sum_of_squares - apart, 0) / 2 / (apart / freedom)
    return Verdict(statistic=statistic, p_value=fdtrc(2, freedom, statistic))


def _welch(first: _Line, second: _Line) -> Verdict:
    """t = (slope2 - slope1) / sqrt(variance1 + variance2), with Satterthwaite's degrees of freedom."""
    from scipy.special import stdtr

    variance = first.slope_variance + second.slope_variance
    freedom = 1 / sum((line.slope_variance / variance) ** 2 / line.freedom for line in (first, second))
    statistic = (second.slope - first.slope) / variance**0.5
    return Verdict(statistic=statistic, p_value=2 * stdtr(freedom, -abs(statistic)))
