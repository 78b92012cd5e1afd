import numpy as np

from benchmarks.data import shared_file
from benchmarks.measure import Peer, Result, timed
from benchmarks.peers import run_r
from longevity.core.arrays import spell_runs
from longevity.core.trends.curve import Series
from longevity.core.trends.search import best_curves


def trend_curves() -> Result:
    """The best curves with 0 to 10 changes, on 173 years, with segments of at least 2 years."""
    years, values, weights = np.loadtxt(shared_file("reference/trend_search_case.csv"), delimiter=",", skiprows=1).T
    series = Series(years.astype(np.int64), values, weights)
    best_curves(series, 2, 2)  # compiles
    seconds, curves = timed(lambda: best_curves(series, 10, 2))

    def segmented() -> Peer:
        name, their_seconds, squares = run_r("segmented", {"year": years, "value": values, "weight": weights})
        # Its search is local, so it may do worse than ours, but must not do better.
        excess = squares / [curve.sum_of_squares for curve in curves] - 1
        outcomes = {"equal": abs(excess) <= 1e-4, "worse": excess > 1e-4, "better": excess < -1e-4}
        outcomes["not found"] = np.isnan(excess)
        found = [f"{word} for {spell_runs(np.flatnonzero(where))}" for word, where in outcomes.items() if where.any()]
        agrees = outcomes["equal"][1:].any() and not outcomes["better"].any()
        return Peer(name, their_seconds, bool(agrees), f"its sum of squares is {'; '.join(found)} changes")

    return Result(seconds, peer=segmented)
