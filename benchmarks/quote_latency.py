"""The time that a client waits for a warm quote, on synthetic data: python -m benchmarks.quote_latency"""

import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from tests.support.deployment import Deployment

with tempfile.TemporaryDirectory() as folder, closing(Deployment(Path(folder))) as deployment:
    api = deployment.api
    api.upload("synthetic")
    api.run("calibrations", dataset="synthetic", sex="male", name="synthetic")
    for count in (1, 100):
        lives = [{"age": 55 + n % 40, "frequency": 12, "escalation": 0.02} for n in range(count)]
        seconds = []
        for _ in range(1010):
            start = time.perf_counter()
            api.post("/v1/quotes", json={"parameter_set": "synthetic", "lives": lives}).raise_for_status()
            seconds.append(time.perf_counter() - start)
        median, tail = 1000 * np.percentile(seconds[10:], [50, 99])
        print(f"{count} lives: median {median:.1f} ms, 99th percentile {tail:.1f} ms")
