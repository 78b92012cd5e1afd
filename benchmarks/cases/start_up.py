import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from benchmarks.measure import Row

_WORKER_START = "from longevity.workers.warm_up import warm_up; warm_up()"


def cold_start() -> Iterator[Row]:
    """Start Python, import, compile, calibrate and simulate as a new worker does, with an empty Numba cache."""
    with tempfile.TemporaryDirectory() as cache:
        yield Row("a worker's first start, with compilation", _start_seconds(cache))
        yield Row("its next start", _start_seconds(cache))


def _start_seconds(cache: str) -> float:
    environment, start = os.environ | {"NUMBA_CACHE_DIR": cache}, time.perf_counter()
    subprocess.run([sys.executable, "-c", _WORKER_START], env=environment, check=True, capture_output=True, text=True)
    return time.perf_counter() - start
