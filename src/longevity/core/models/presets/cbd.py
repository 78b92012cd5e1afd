from typing import Literal

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.models.base import Model
from longevity.core.models.terms import Structure


def line_loadings(ages: Ints) -> dict[str, Floats | None]:
    return {"level": np.ones(len(ages)), "slope": ages - ages.mean()}


class Cbd(Model):
    """Cairns, Blake and Dowd (2006): logit q(x, t) = k1(t) + (x - mean age) k2(t)."""

    type: Literal["cbd"] = "cbd"

    def structure(self, ages: Ints) -> Structure:
        return Structure("logit", line_loadings(ages))
