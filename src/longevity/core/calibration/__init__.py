"""dataset -> model fit -> process -> parameter set."""

from longevity.core.calibration.assembly import calibrate
from longevity.core.calibration.basis import index_history
from longevity.core.calibration.request import DEFAULT_AGES, PANDEMIC_YEARS, Calibration, Selection, Shocks
from longevity.core.calibration.samples import Sample, bootstrap_samples

__all__ = [
    "DEFAULT_AGES",
    "PANDEMIC_YEARS",
    "Calibration",
    "Sample",
    "Selection",
    "Shocks",
    "bootstrap_samples",
    "calibrate",
    "index_history",
]
