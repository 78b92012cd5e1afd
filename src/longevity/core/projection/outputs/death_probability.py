from typing import Literal

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.projection.outputs.base import Layout, Output, ages_lived, horizon_years
from longevity.core.projection.scenarios import Projector, Scenarios
from longevity.core.schema import Age


class DeathProbability(Output):
    """The one-year death probability q at an age, in each projected year."""

    type: Literal["death_probability"] = "death_probability"
    age: Age = 65

    def layout(self, projector: Projector, horizon: int) -> Layout:
        return Layout(horizon_years(projector, horizon), horizon, ages_lived(projector, self.age)[0])

    def evaluate(self, scenarios: Scenarios, horizon: int) -> Floats:
        return 1 - scenarios.survival(np.full(horizon, self.age), np.arange(horizon))
