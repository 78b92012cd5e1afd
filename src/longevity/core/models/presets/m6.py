from typing import Literal

import numpy as np

from longevity.core.arrays import Ints
from longevity.core.models.base import CohortModel
from longevity.core.models.presets.cbd import line_loadings
from longevity.core.models.terms import Structure


class M6(CohortModel):
    """CBD with a cohort effect: logit q(x, t) = k1(t) + (x - mean age) k2(t) + g(t - x)."""

    type: Literal["m6"] = "m6"

    def structure(self, ages: Ints) -> Structure:
        return Structure("logit", line_loadings(ages), cohort=self.cohort_term(np.ones(len(ages)), 1))
