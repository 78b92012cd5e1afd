from typing import TYPE_CHECKING

from longevity.core.projection.outputs.base import Output
from longevity.core.projection.outputs.death_probability import DeathProbability
from longevity.core.projection.outputs.index import IndexPath
from longevity.core.projection.outputs.life_expectancy import LifeExpectancy
from longevity.core.projection.outputs.survival import SurvivalCurve
from longevity.core.projection.outputs.trends import ActualTrend, EstimatedTrend, LifeExpectancyError
from longevity.core.schema import one_of

OUTPUTS: list[type[Output]] = [
    LifeExpectancy,
    DeathProbability,
    SurvivalCurve,
    IndexPath,
    ActualTrend,
    EstimatedTrend,
    LifeExpectancyError,
]

if TYPE_CHECKING:
    AnyOutput = Output
else:
    AnyOutput = one_of(OUTPUTS)
