from typing import Literal

import numpy as np

from longevity.core.arrays import Ints
from longevity.core.models.base import CohortModel
from longevity.core.models.presets.cbd import line_loadings
from longevity.core.models.terms import Structure


class M7(CohortModel):
    """M6 with ((x - mean age)^2 - variance of the ages) k3(t)."""

    type: Literal["m7"] = "m7"

    def structure(self, ages: Ints) -> Structure:
        loadings = line_loadings(ages) | {"curvature": (ages - ages.mean()) ** 2 - ages.var()}
        return Structure("logit", loadings, cohort=self.cohort_term(np.ones(len(ages)), 2))
