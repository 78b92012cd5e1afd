from typing import Literal

from longevity.core.arrays import Floats
from longevity.core.errors import InputError
from longevity.core.projection.outputs.base import Layout, Output, horizon_years
from longevity.core.projection.scenarios import Projector, Scenarios


class IndexOutput(Output):
    """A figure a year about one period index."""

    index: int | str = 1
    """Its name, or its number counting from 1."""

    def layout(self, projector: Projector, horizon: int) -> Layout:
        self.position(projector)
        return Layout(horizon_years(projector, horizon), horizon)

    def position(self, projector: Projector) -> int:
        names = [index.name for index in projector.parameters.indexes]
        for position, name in enumerate(names):
            if self.index in (name, position + 1):
                return position
        raise InputError(
            f"The model has no index {self.index!r}.",
            field="index",
            remedy=f"Use one of {', '.join(names)}, or a number from 1 to {len(names)}.",
        )


class IndexPath(IndexOutput):
    """A period index in each projected year."""

    type: Literal["index"] = "index"

    def evaluate(self, scenarios: Scenarios, horizon: int) -> Floats:
        return scenarios.indexes[:horizon, self.position(scenarios.projector)]
