"""The portable document that holds all that a simulation needs."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from longevity.core.arrays import Floats, Ints, inclusive, nullable
from longevity.core.models.bootstrap import Bootstrap
from longevity.core.models.fitting import FitSummary
from longevity.core.models.likelihood import central_rates
from longevity.core.models.registry import AnyModel
from longevity.core.models.surface import Surface
from longevity.core.processes.base import Trend
from longevity.core.processes.registry import AnyFittedProcess, AnyProcess
from longevity.core.schema import AgeRange, Notice, Schema, Sex, Year, YearRange


class Source(Schema):
    data_hash: str = Field(max_length=64)
    sex: Sex
    synthetic: bool
    excluded_years: list[Year] = []


class PeriodIndex(Schema):
    name: str = Field(min_length=1, max_length=50)
    years: list[Year]
    values: list[float | None]
    """Null in a year without data."""
    trend: Trend | None = None


class Dynamics(Schema):
    """A surface and the process that moves it."""

    surface: Surface
    process: AnyFittedProcess


class FittedRates(Schema):
    """A row per age. Null in a year without data."""

    ages: list[int]
    years: list[int]
    m: list[list[float | None]]
    """Central death rates."""
    q: list[list[float | None]]
    """Death probabilities, 1 - exp(-m)."""


class ParameterSet(Dynamics):
    format_version: Literal[1] = 1
    engine_version: str
    source: Source
    ages: AgeRange
    years: YearRange
    """The projection starts after the last of these."""
    unweighted_years: list[Year] = []
    """Excluded and missing years. The process runs on from the last year that is not among them."""
    model: AnyModel
    process_options: AnyProcess
    fit: FitSummary
    indexes: list[PeriodIndex]
    bootstrap: Bootstrap | None = None
    samples: list[Dynamics] = []
    """The bootstrap's refits. Simulated paths take turns among them."""
    warnings: list[Notice] = []
    """Repeated on every job that uses this parameter set."""

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if not len(self.surface.loadings) == len(self.indexes) == self.process.index_count:
            raise ValueError("the surface, the indexes and the process must have the same number of indexes")
        return self

    @property
    def weighted_years(self) -> Ints:
        return np.setdiff1d(inclusive(self.years), np.array(self.unweighted_years, dtype=np.int64))

    @property
    def last_weighted_year(self) -> int:
        return int(self.weighted_years[-1])

    def index_values(self) -> Floats:
        """(years, indexes), with NaN in years without data."""
        return np.array([index.values for index in self.indexes], dtype=np.float64).T

    def fitted_predictor(self) -> Floats:
        """(ages, years), with NaN in years without data."""
        return self.surface.predictor(inclusive(self.ages), inclusive(self.years), self.index_values())

    def fitted_rates(self) -> FittedRates:
        ages, years = inclusive(self.ages), inclusive(self.years)
        with np.errstate(invalid="ignore"):
            rates = central_rates(self.fitted_predictor(), self.surface.link)
        return FittedRates(ages=ages.tolist(), years=years.tolist(), m=nullable(rates), q=nullable(-np.expm1(-rates)))
