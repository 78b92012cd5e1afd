from typing import Literal

import numpy as np

from longevity.core.arrays import Ints
from longevity.core.models.base import CohortModel
from longevity.core.models.terms import Structure


class Apci(CohortModel):
    """APC with improvement, unsmoothed: log m(x, t) = a(x) + d(x) (t - mean year) + k(t) + g(t - x)."""

    type: Literal["apci"] = "apci"

    def structure(self, ages: Ints) -> Structure:
        ones = np.ones(len(ages))
        cohort = self.cohort_term(ones, 2)
        return Structure(self.canonical_link(), {"level": ones}, age_level=True, age_trend=True, cohort=cohort)
