from typing import Literal

import numpy as np

from longevity.core.arrays import Ints
from longevity.core.models.base import CohortModel
from longevity.core.models.presets.plat import plat_loadings
from longevity.core.models.terms import Structure


class OHareLi(CohortModel):
    """O'Hare and Li (2012): Plat's model with (z + z^2) k3(t), where z = max(mean age - x, 0)."""

    type: Literal["ohare_li"] = "ohare_li"

    def structure(self, ages: Ints) -> Structure:
        young = np.maximum(ages.mean() - ages, 0)
        loadings = plat_loadings(ages) | {"young_ages": young + young**2}
        cohort = self.cohort_term(np.ones(len(ages)), 2)
        return Structure(self.canonical_link(), loadings, age_level=True, cohort=cohort)
