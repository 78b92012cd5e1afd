"""Bai and Perron's least-squares dating of breaks in the drift."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from longevity.core.arrays import Floats, Ints
from longevity.core.errors import InputError
from longevity.core.schema import Schema
from longevity.core.trends.breaks.steps import LEVEL, Walk

_SEGMENT_SHARE = 0.15
_SHORTEST_DEFAULT = 5
FEWEST_YEARS = 2 * _SHORTEST_DEFAULT + 1

MinSegmentYears = Annotated[
    int | None,
    Field(ge=2, le=100, description="The fewest yearly changes in a segment. Default: 15% of them, and at least 5."),
]


class Partition(Schema):
    """The best dates for one number of breaks."""

    break_years: list[int]
    sum_of_squares: float
    bic: float


class BaiPerron(Schema):
    """A break year is the last year of the old drift."""

    single_break_year: int
    """The best date if there is exactly one break, whether or not the BIC supports one."""
    single_break_interval: tuple[int, int] | None
    break_years: list[int]
    """As many as minimise the BIC; perhaps none."""
    break_intervals: list[tuple[int, int] | None]
    """95%, cut off at the ends of the data. Null where the variances either side are too unlike to give one."""
    drifts: list[float]
    """Per year, one for each segment."""
    min_segment_years: int
    partitions: list[Partition]
    """For no break, one break, and so on."""


@dataclass(frozen=True)
class Dating:
    breaks: list[list[int]]  # by number of breaks: positions in the walk's years
    sums_of_squares: Floats
    bics: Floats

    @property
    def best(self) -> list[int]:
        return self.breaks[int(self.bics.argmin())]

    @property
    def single(self) -> int:
        return self.breaks[1][0]


def shortest_segment(years: Ints, asked: int | None, field: str = "min_segment_years") -> int:
    steps = len(years) - 1
    if asked and 2 * asked > steps:
        raise InputError(
            f"{steps} yearly changes do not hold two segments of {asked}.",
            field=field,
            remedy=f"Give at most {steps // 2}, or leave it out.",
        )
    return asked or max(_SHORTEST_DEFAULT, int(_SEGMENT_SHARE * steps))


def date_breaks(walk: Walk, min_segment_years: int | None = None) -> Dating:
    """least(m, j) = min over i of least(m - 1, i) + cost(i, j): the least sum of squares up to j with m breaks.

    BIC = n (ln(2 pi RSS / n) + 1) + 2 (m + 1) ln n, which counts the drifts, the dates and the variance.
    """
    count, shortest = len(walk.steps), shortest_segment(walk.years, min_segment_years)
    costs = _segment_costs(walk, shortest)
    least, breaks = costs[0], [list[int]()]
    origins: list[Ints] = []  # by number of breaks: the last break before each year
    for _ in range(count // shortest - 1):
        totals = least[:, None] + costs
        least = totals.min(axis=0)
        origins.append(totals.argmin(axis=0))
        found = [count]
        for origin in reversed(origins):
            found.insert(0, int(origin[found[0]]))
        breaks.append(found[:-1])
    sums = np.array([np.sum(walk.innovations(found) ** 2) for found in breaks])
    variances = np.maximum(sums / count, walk.rounding**2)
    bics = count * (np.log(2 * np.pi * variances) + 1) + 2 * np.arange(1, len(sums) + 1) * np.log(count)
    return Dating(breaks, sums, bics)


def _segment_costs(walk: Walk, shortest: int) -> Floats:
    """(years, years): the sum of squares of one drift from the row's year to the column's; infinite if too short."""
    innovations = walk.innovations()
    sums, squares = (np.cumsum(np.append(0, terms)) for terms in (innovations * np.sqrt(walk.spans), innovations**2))
    first, last = np.triu_indices(len(sums), shortest)
    costs = np.full((len(sums), len(sums)), np.inf)
    explained = (sums[last] - sums[first]) ** 2 / (walk.years[last] - walk.years[first])
    costs[first, last] = squares[last] - squares[first] - explained
    return costs


def bai_perron(walk: Walk, min_segment_years: int | None = None) -> BaiPerron:
    dating = date_breaks(walk, min_segment_years)
    return BaiPerron(
        single_break_year=walk.years[dating.single],
        single_break_interval=_intervals(walk, [dating.single])[0],
        break_years=walk.years[dating.best].tolist(),
        break_intervals=_intervals(walk, dating.best),
        drifts=walk.drifts(dating.best).tolist(),
        min_segment_years=shortest_segment(walk.years, min_segment_years),
        partitions=[
            Partition(break_years=walk.years[breaks].tolist(), sum_of_squares=total, bic=bic)
            for breaks, total, bic in zip(dating.breaks, dating.sums_of_squares, dating.bics, strict=True)
        ],
    )


def _intervals(walk: Walk, breaks: list[int]) -> list[tuple[int, int] | None]:
    """Bai's intervals, with each segment's own variance."""
    variances = [float(np.mean(part**2)) + walk.rounding**2 for part in np.split(walk.innovations(breaks), breaks)]
    intervals: list[tuple[int, int] | None] = []
    for i, (year, change) in enumerate(zip(walk.years[breaks], np.diff(walk.drifts(breaks)), strict=True)):
        before, after = variances[i : i + 2]
        if min(before, after) / (before + after) <= LEVEL / 2 or abs(change) < walk.rounding:
            intervals.append(None)
            continue
        earliest = year - np.ceil(_error_quantile(after / before) * after / change**2)
        latest = year + np.ceil(_error_quantile(before / after) * before / change**2)
        intervals.append((int(max(earliest, walk.years[0])), int(min(latest, walk.years[-1]))))
    return intervals


def _error_quantile(ratio: float) -> float:
    """The distance into one side that the estimated date exceeds with probability LEVEL / 2.

    The error is the argmax of a two-sided Brownian motion with drift. The unit is that side's variance over the squared
    change of drift; `ratio` is that side's variance over the other's.
    """
    from scipy.optimize import brentq
    from scipy.special import log_ndtr, ndtr

    factor = (1 + 2 * ratio) / (ratio * (1 + ratio))

    def tail(x: float) -> float:
        return float(
            (factor * (1 + 2 * ratio) - 2 + x / 2) * ndtr(-np.sqrt(x) / 2)
            - np.sqrt(x / (2 * np.pi)) * np.exp(-x / 8)
            - factor * np.exp(ratio * (1 + ratio) * x / 2 + log_ndtr(-(0.5 + ratio) * np.sqrt(x)))
        )

    return float(brentq(lambda x: tail(x) - LEVEL / 2, 0, 100))
