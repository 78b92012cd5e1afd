from typing import TYPE_CHECKING

from longevity.core.models.base import Model
from longevity.core.models.presets.cbd import Cbd
from longevity.core.schema import one_of

MODELS: list[type[Model]] = [
    Cbd,
]

if TYPE_CHECKING:
    AnyModel = Model
else:
    AnyModel = one_of(MODELS)
