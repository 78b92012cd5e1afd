from typing import Any

from longevity.workers.kinds.base import JobKind
from longevity.workers.kinds.calibration import CALIBRATION
from longevity.workers.kinds.comparison import COMPARISON
from longevity.workers.kinds.hmd_download import HMD_DOWNLOAD
from longevity.workers.kinds.simulation import SIMULATION

_ALL: list[JobKind[Any, Any]] = [
    CALIBRATION,
    HMD_DOWNLOAD,
    SIMULATION,
    COMPARISON,
]

KINDS = {kind.name: kind for kind in _ALL}
