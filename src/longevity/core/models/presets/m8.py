from typing import Literal

import numpy as np

from longevity.core.arrays import Ints
from longevity.core.models.base import CohortModel
from longevity.core.models.presets.cbd import line_loadings
from longevity.core.models.terms import CohortProcess, Structure
from longevity.core.schema import Age


class M8(CohortModel):
    """CBD with a fading cohort effect: logit q(x, t) = k1(t) + (x - mean age) k2(t) + (pivot age - x) g(t - x)."""

    type: Literal["m8"] = "m8"
    pivot_age: Age = 110
    """The age at which cohort effects vanish."""
    cohort_process: CohortProcess = "arima_110"
    """The effects keep a linear trend here, so by default it goes on."""

    def structure(self, ages: Ints) -> Structure:
        fading = (self.pivot_age - ages).astype(np.float64)
        return Structure("logit", line_loadings(ages), cohort=self.cohort_term(fading, 0))
