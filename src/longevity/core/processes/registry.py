from typing import TYPE_CHECKING

from longevity.core.processes.amt import Amt, FittedAmt
from longevity.core.processes.base import FittedProcess, Process
from longevity.core.processes.random_walk import FittedRandomWalk, RandomWalk
from longevity.core.processes.sweeting import FittedSweeting, Sweeting
from longevity.core.processes.trend_change import FittedTrendChange, TrendChange
from longevity.core.schema import one_of

PROCESSES: dict[type[Process], type[FittedProcess]] = {
    TrendChange: FittedTrendChange,
    Amt: FittedAmt,
    Sweeting: FittedSweeting,
    RandomWalk: FittedRandomWalk,
}

if TYPE_CHECKING:
    AnyProcess = Process
    AnyFittedProcess = FittedProcess
else:
    AnyProcess = one_of(PROCESSES)
    AnyFittedProcess = one_of(PROCESSES.values())
