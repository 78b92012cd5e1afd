from typing import Any

from longevity.workers.kinds.base import JobKind
from longevity.workers.kinds.calibration import CALIBRATION
from longevity.workers.kinds.simulation import SIMULATION

_ALL: list[JobKind[Any, Any]] = [
    CALIBRATION,
    SIMULATION,
]

KINDS = {kind.name: kind for kind in _ALL}
