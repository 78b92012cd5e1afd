from typing import Literal

import numpy as np

from longevity.core.arrays import Ints
from longevity.core.models.base import CohortModel
from longevity.core.models.terms import Structure


class Apc(CohortModel):
    """Age-period-cohort: log m(x, t) = a(x) + k(t) + g(t - x)."""

    type: Literal["apc"] = "apc"

    def structure(self, ages: Ints) -> Structure:
        ones = np.ones(len(ages))
        return Structure(self.canonical_link(), {"level": ones}, age_level=True, cohort=self.cohort_term(ones, 1))
