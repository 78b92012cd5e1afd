from typing import Literal

import numpy as np

from longevity.core.arrays import Ints
from longevity.core.models.base import CohortModel
from longevity.core.models.likelihood import Likelihood
from longevity.core.models.ridge import maximise_along_ridge
from longevity.core.models.solver import Solution
from longevity.core.models.terms import Axes, CohortProcess, CohortTerm, Structure, Terms


class RenshawHaberman(CohortModel):
    """Renshaw and Haberman (2006), with an unloaded cohort effect: log m(x, t) = a(x) + b(x) k(t) + g(t - x)."""

    type: Literal["renshaw_haberman"] = "renshaw_haberman"
    cohort_process: CohortProcess = "arima_110"
    """The effects keep a linear trend here, so by default it goes on."""
    cohort_trend: bool = True
    """False forbids a linear trend in the cohort effects. That costs a little fit and steadies the projection."""

    def structure(self, ages: Ints) -> Structure:
        cohort = CohortTerm(np.ones(len(ages)), 0, self.cohort_process, trendless=not self.cohort_trend)
        return Structure(self.canonical_link(), {"level": None}, age_level=True, cohort=cohort)

    def estimate(self, structure: Structure, axes: Axes, likelihood: Likelihood, near: Terms | None) -> Solution:
        return maximise_along_ridge(structure, axes, likelihood, near)
