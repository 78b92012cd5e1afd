from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.data import shared_file
from benchmarks.measure import Peer, Row, side_by_side, timed
from benchmarks.peers import python_peer, run_r
from longevity.core.arrays import Floats, spell_runs
from longevity.core.trends.curve import Series, TrendCurve, fit_curve
from longevity.core.trends.search import best_curves

_MOST_CHANGES = 10
_SHORTEST_SEGMENT = 2
_MOST_EVOLVED = 6  # beyond, pwlf's differential evolution takes minutes, so its local search stands in
_CHANGES = range(1, _MOST_CHANGES + 1)


def trend_curves() -> Iterator[Row]:
    """The best curves with 0 to 10 changes, on 173 years, with segments of at least 2 years."""
    years, values, weights = np.loadtxt(shared_file("reference/trend_search_case.csv"), delimiter=",", skiprows=1).T
    series = Series(years.astype(np.int64), values, weights)
    search = partial(best_curves, series, _MOST_CHANGES, _SHORTEST_SEGMENT)
    curves = search()

    def segmented() -> Peer:
        columns = {"year": years, "value": values, "weight": weights}
        name, seconds, answers = run_r("segmented", "trend_curves", columns)
        fits = np.split(answers, np.cumsum([1 + changes for changes in _CHANGES])[:-1])
        return Peer(name, seconds, *judge_fits(series, curves, [(fit[0], fit[1:]) for fit in fits]))

    def pwlf() -> Peer:
        name, module = python_peer("pwlf")

        def fit(changes: int) -> tuple[float, Floats]:
            model = module.PiecewiseLinFit(years, values, weights=np.sqrt(weights), seed=1)  # it squares its weights
            knots = (model.fit if changes <= _MOST_EVOLVED else model.fitfast)(changes + 1)
            return model.ssr, knots[1:-1]

        seconds, fits = timed(lambda: [fit(changes) for changes in _CHANGES])
        return Peer(name, seconds, *judge_fits(series, curves, fits))

    work = "best trend curves, 0 to 10 changes"
    yield side_by_side(work, search, segmented, target=50)
    yield side_by_side(work, search, pwlf)


def judge_fits(series: Series, ours: list[TrendCurve], theirs: list[tuple[float, Floats]]) -> tuple[bool, str]:
    """Whether ours is never worse, and the evidence. `theirs` holds sums of squares and change years, from 1 change.

    A peer's search is local, so it may do worse. It takes no limit on segments, so only a fit that breaks ours may
    do better.
    """
    outcomes: dict[str, list[int]] = {}
    for changes, (squares, years) in enumerate(theirs, 1):
        outcomes.setdefault(_outcome(series, ours[changes], squares, np.sort(years)), []).append(changes)
    agrees = "equal" in outcomes and not outcomes.keys() & {"BETTER", "MISMEASURED"}
    return agrees, f"its fit is {'; '.join(f'{word} for {spell_runs(at)}' for word, at in outcomes.items())} changes"


def _outcome(series: Series, ours: TrendCurve, squares: float, change_years: Floats) -> str:
    if np.isnan(squares):
        return "not found"
    squares_here = fit_curve(series, change_years).sum_of_squares
    if abs(squares / squares_here - 1) > 1e-3:  # the two do not minimise the same thing
        return "MISMEASURED"
    excess = squares_here / ours.sum_of_squares - 1
    if excess >= -1e-9:
        return "equal" if excess < 1e-4 else "worse"
    ends = np.searchsorted(series.years, [series.years[0], *change_years, series.years[-1]], side="right")
    return "BETTER" if np.diff(ends).min() >= _SHORTEST_SEGMENT else "better only with a shorter segment"
