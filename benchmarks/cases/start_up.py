import os
import subprocess
import sys
import tempfile
import time

from benchmarks.measure import Result

_WORKER_START = "from longevity.workers.warm_up import warm_up; warm_up()"


def cold_start() -> Result:
    """Start Python, import, compile, calibrate and simulate as a new worker does, with an empty Numba cache."""
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = _start_seconds(cache), _start_seconds(cache)
    return Result(cold, f"the next start takes {warm:.2f} s")


def _start_seconds(cache: str) -> float:
    environment, start = os.environ | {"NUMBA_CACHE_DIR": cache}, time.perf_counter()
    subprocess.run([sys.executable, "-c", _WORKER_START], env=environment, check=True, capture_output=True, text=True)
    return time.perf_counter() - start
