"""What a case returns, and how it is timed."""

import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

_Answer = TypeVar("_Answer")
_MOST_RUNS = 5
_PATIENCE_SECONDS = 5


class AbsentError(Exception):
    """A peer or a data file is not on this machine."""


@dataclass(frozen=True)
class Peer:
    name: str
    seconds: float
    agrees: bool
    evidence: str  # what was compared, and how close it came


@dataclass(frozen=True)
class Result:
    seconds: float
    note: str = ""
    peer: Callable[[], Peer] | None = None  # run once our time is printed; may raise AbsentError


Case = Callable[[], Result]


def timed(work: Callable[[], _Answer]) -> tuple[float, _Answer]:
    """The best of five runs, or of as many as start within five seconds. `r/timed.R` has the same rule."""
    times: list[float] = []
    while True:
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
        if len(times) == _MOST_RUNS or sum(times) > _PATIENCE_SECONDS:
            return min(times), answer


def in_new_process(work: Callable[[], _Answer]) -> _Answer:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work).result()


def peak_memory() -> str:
    """Resident, of this whole process."""
    if sys.platform == "linux":  # where getrusage would count the parent's memory too
        kibibytes = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    elif sys.platform == "darwin":
        import resource

        kibibytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    else:
        return "not measured on this system"
    return f"{kibibytes / 1024:.0f} MiB"
