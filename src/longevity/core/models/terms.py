"""The general model, of which every preset is a special case:

eta(x, t) = a(x) + d(x) (t - origin) + sum over i of b_i(x) k_i(t) + b0(x) g(t - x)
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.models.likelihood import Link

CohortProcess = Literal["ar1", "arima_110"]


@dataclass(frozen=True)
class CohortTerm:
    loading: Floats  # b0, (ages,)
    absorbed_degree: int  # the other terms can take up a polynomial of this degree in g, so g is freed of it
    process: CohortProcess = "ar1"
    trendless: bool = False  # a restriction that does change the rates: g has no linear trend


@dataclass(frozen=True)
class Structure:
    """Which terms a model has."""

    link: Link
    loadings: dict[str, Floats | None]  # b_i by the index's name; None where it is estimated
    age_level: bool = False  # a
    age_trend: bool = False  # d
    cohort: CohortTerm | None = None

    @cached_property
    def estimated_loadings(self) -> list[int]:
        return [i for i, loading in enumerate(self.loadings.values()) if loading is None]

    @property
    def constraint_count(self) -> int:
        """How many parameters are not free."""
        per_index = self.age_level + self.age_trend
        cohort = self.cohort.absorbed_degree + 1 + self.cohort.trendless if self.cohort else 0
        return per_index * len(self.loadings) + len(self.estimated_loadings) + cohort


@dataclass(frozen=True)
class Axes:
    """Consecutive ages and years. Cohorts are birth years, t - x, from the oldest."""

    ages: Ints
    years: Ints
    origin: float

    @cached_property
    def cohorts(self) -> Ints:
        return np.arange(self.years[0] - self.ages[-1], self.years[-1] - self.ages[0] + 1)

    @cached_property
    def cohort_of(self) -> Ints:
        """(ages, years): each cell's position in `cohorts`."""
        return np.asarray(self.years - self.ages[:, None] - self.cohorts[0])

    @cached_property
    def time(self) -> Floats:
        return self.years.astype(np.float64) - self.origin

    def cohort_sums(self, cells: Floats) -> Floats:
        return np.bincount(self.cohort_of.ravel(), cells.ravel(), len(self.cohorts)).astype(np.float64)


@dataclass(frozen=True)
class Terms:
    """Values of the terms. Those that a model lacks are zero."""

    axes: Axes = field(repr=False)
    a: Floats  # (ages,)
    d: Floats  # (ages,)
    b: Floats  # (ages, indexes)
    k: Floats  # (indexes, years)
    b0: Floats  # (ages,)
    g: Floats  # (cohorts,)

    @cached_property
    def eta(self) -> Floats:
        """(ages, years)"""
        eta = self.b @ self.k + self.a[:, None]
        if self.d.any():
            eta += self.d[:, None] * self.axes.time
        if self.b0.any():
            eta += self.b0[:, None] * self.g[self.axes.cohort_of]
        return eta
