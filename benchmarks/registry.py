"""To add a case, write a function with a one-line docstring that returns a `Result`, and list it here."""

from benchmarks.cases import fitting, projection, start_up, trends, valuation
from benchmarks.measure import Case

CASES: dict[str, Case] = {
    case.__name__: case
    for case in (
        trends.trend_curves,
        fitting.lee_carter,
        fitting.plat,
        fitting.bootstrap,
        fitting.calibration,
        projection.million_paths,
        projection.death_probabilities,
        valuation.policies,
        valuation.million_policies,
        start_up.cold_start,
    )
}
