from typing import Literal

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.models.base import CohortModel
from longevity.core.models.terms import Structure


def plat_loadings(ages: Ints) -> dict[str, Floats | None]:
    return {"level": np.ones(len(ages)), "slope": ages.mean() - ages}


class Plat(CohortModel):
    """Plat (2009): log m(x, t) = a(x) + k1(t) + y k2(t) + max(y, 0) k3(t) + g(t - x), with y = mean age - x."""

    type: Literal["plat"] = "plat"
    reduced: bool = False
    """Leave out k3, as Plat suggests for older ages."""

    def structure(self, ages: Ints) -> Structure:
        loadings = plat_loadings(ages)
        if not self.reduced:
            loadings["young_ages"] = np.maximum(ages.mean() - ages, 0)
        cohort = self.cohort_term(np.ones(len(ages)), 2)
        return Structure(self.canonical_link(), loadings, age_level=True, cohort=cohort)
