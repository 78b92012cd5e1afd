"""What a case yields, and how it is timed."""

import multiprocessing
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

_Answer = TypeVar("_Answer")
_MOST_RUNS = 5
_MOST_ROUNDS = 3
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
class Row:
    work: str
    seconds: float
    note: str = ""
    peer: Peer | None = None
    least_ratio: float | None = None  # the target, as the peer's time over ours
    most_seconds: float | None = None  # the target, where there is no peer
    absent: bool = False  # a peer or a data file is missing, as the note says

    @property
    def sound(self) -> bool:
        """Times depend on the machine, so a missed target is no failure."""
        return self.peer is None or self.peer.agrees


Case = Callable[[], Iterator[Row]]


def timed(work: Callable[[], _Answer]) -> tuple[float, _Answer]:
    """The best of five runs, or of as many as start within five seconds. `r/timed.R` has the same rule."""
    times: list[float] = []
    while True:
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
        if len(times) == _MOST_RUNS or sum(times) > _PATIENCE_SECONDS:
            return min(times), answer


def side_by_side(work: str, ours: Callable[[], object], peer: Callable[[], Peer], target: float | None = None) -> Row:
    """The two take turns, so that a busy spell slows both. Each keeps its best time."""
    row, start = Row(work, timed(ours)[0], least_ratio=target), time.perf_counter()
    for _ in range(_MOST_ROUNDS):
        try:
            theirs = peer()
        except AbsentError as absent:
            return replace(row, note=str(absent), absent=True)
        except subprocess.CalledProcessError as failure:
            theirs = Peer(Path(failure.cmd[0]).name, float("nan"), False, f"it failed: {failure.stderr}")
        if not theirs.agrees:
            return replace(row, peer=theirs)
        best = row.peer if row.peer and row.peer.seconds < theirs.seconds else theirs
        row = replace(row, seconds=min(row.seconds, timed(ours)[0]), peer=best)
        if time.perf_counter() - start > _PATIENCE_SECONDS:
            break
    return row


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
        return "memory not measured on this system"
    return f"peak memory {kibibytes / 1024:.0f} MiB"
