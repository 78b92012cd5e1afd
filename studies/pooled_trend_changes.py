"""Print the pooled figures of `longevity.core.processes.pooled`."""

import numpy as np

from longevity.core.calibration import Calibration, calibrate
from longevity.core.processes.pooled import PooledChanges
from tests.support.hmd import hmd_dataset

# Iceland is too noisy to show its changes, and the United Kingdom overlaps England and Wales.
COUNTRIES = ("AUS", "BEL", "DNK", "FRATNP", "GBRTENW", "ITA", "NLD", "SWE", "USA")
FIRST_RELIABLE_YEAR = {"SWE": 1860}
LAST_YEAR = 2019


def pooled_changes() -> list[PooledChanges]:
    """One for each index of the default calibration, over both sexes of every country."""
    logs: list[list[float]] = [[], []]
    years = 0
    for country in COUNTRIES:
        dataset = hmd_dataset(country)
        span = (FIRST_RELIABLE_YEAR.get(country, dataset.years[0]), min(dataset.years[1], LAST_YEAR))
        for sex in ("female", "male"):
            parameters = calibrate(dataset, Calibration(sex=sex, years=span))
            years += len(parameters.weighted_years)
            for found, index, loading in zip(logs, parameters.indexes, parameters.surface.loadings, strict=True):
                found.extend(np.log(np.abs(np.diff(index.trend.slopes)) * np.sqrt(np.mean(np.square(loading)))))
    return [
        PooledChanges(round(len(found) / years, 3), round(float(np.mean(found)), 2), round(float(np.std(found)), 2))
        for found in logs
    ]


if __name__ == "__main__":
    print(*pooled_changes(), sep="\n")
