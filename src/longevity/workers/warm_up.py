"""Prepare a worker process before it takes its first job."""

from threadpoolctl import threadpool_limits

from longevity.core.calibration import Calibration, calibrate
from longevity.core.data.synthetic import synthetic_dataset
from longevity.core.projection.closure import Closure
from longevity.core.projection.simulation import Simulation, simulate


def warm_up() -> None:
    """Hold BLAS to one thread, and compile the kernels or load them from their cache."""
    threadpool_limits(1)
    parameters = calibrate(synthetic_dataset(), Calibration(sex="male"))
    for closure in (Closure(), Closure(method="kannisto")):
        simulate(parameters, Simulation(paths=2, horizon=2, seed=0, closure=closure))
