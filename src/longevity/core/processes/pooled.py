"""Trend changes pooled over many populations, for an index that shows too few of its own.

`python -m studies.pooled_trend_changes` derives the figures.
"""

import math
from dataclasses import dataclass, replace

from longevity.core.processes.base import IndexHistory


@dataclass(frozen=True)
class PooledChanges:
    """Magnitudes are those of the predictor's slope, so that they carry over to any model's index."""

    probability: float
    log_mean: float
    log_deviation: float

    @property
    def mean(self) -> float:
        return math.exp(self.log_mean + self.log_deviation**2 / 2)

    @property
    def root_mean_square(self) -> float:
        return math.exp(self.log_mean + self.log_deviation**2)

    def credible_probability(self, changes: int, years: int) -> float:
        """The index's own frequency, with one pooled change and its mean waiting time added."""
        return (changes + 1) / (years + 1 / self.probability)


FIRST_INDEX = PooledChanges(probability=0.027, log_mean=-4.17, log_deviation=0.58)
LATER_INDEXES = PooledChanges(probability=0.024, log_mean=-4.95, log_deviation=0.51)


def for_index(history: IndexHistory, position: int) -> PooledChanges:
    """In that index's own units."""
    pool = LATER_INDEXES if position else FIRST_INDEX
    return replace(pool, log_mean=pool.log_mean - math.log(history.effects[position]))
