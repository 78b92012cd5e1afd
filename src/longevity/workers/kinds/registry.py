from typing import Any

from longevity.workers.kinds.backtest import BACKTEST
from longevity.workers.kinds.base import JobKind
from longevity.workers.kinds.bond_price import BOND_PRICE
from longevity.workers.kinds.break_tests import BREAK_TEST
from longevity.workers.kinds.calibration import CALIBRATION
from longevity.workers.kinds.capital import CAPITAL
from longevity.workers.kinds.comparison import COMPARISON
from longevity.workers.kinds.hedge import HEDGE
from longevity.workers.kinds.hmd_download import HMD_DOWNLOAD
from longevity.workers.kinds.recalibration import RECALIBRATION
from longevity.workers.kinds.related_calibration import RELATED_CALIBRATION
from longevity.workers.kinds.simulation import SIMULATION
from longevity.workers.kinds.valuation import VALUATION

_ALL: list[JobKind[Any, Any]] = [
    CALIBRATION,
    RELATED_CALIBRATION,
    HMD_DOWNLOAD,
    SIMULATION,
    BREAK_TEST,
    COMPARISON,
    BACKTEST,
    VALUATION,
    CAPITAL,
    HEDGE,
    BOND_PRICE,
    RECALIBRATION,
]

KINDS = {kind.name: kind for kind in _ALL}
