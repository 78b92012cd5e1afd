"""Maximum likelihood when a cohort effect stands beside an estimated loading (Renshaw-Haberman).

If the loading is nearly flat, a trend can move between the period index and the cohort effect at almost no
cost. The likelihood then has a long curved ridge, on which plain Newton steps crawl. Two things cure that.
After each step in the loading, the other terms are fitted exactly (variable projection), which stays on the
ridge. And since the ridge runs to infinity with the optimum on either side, the search starts from both.
"""

from dataclasses import replace

import numpy as np

from longevity.core.models.likelihood import Likelihood
from longevity.core.models.normal_equations import NormalEquations
from longevity.core.models.solver import Solution, maximise, starting_terms, with_known_loadings
from longevity.core.models.terms import Axes, Structure, Terms

_TOLERANCE = 1e-6
_MAX_STEPS = 300
_INNER_ITERATIONS = 8
# Cohort trends, in the predictor per birth year.
_FAR_OUT, _RUNAWAY = 0.3, 4.0


def maximise_along_ridge(structure: Structure, axes: Axes, likelihood: Likelihood, near: Terms | None) -> Solution:
    assert structure.cohort is not None
    if near is not None and (solution := _best_of(structure, likelihood, [near])).converged:
        return solution
    plain = replace(structure, cohort=None)
    start = maximise(plain, likelihood, starting_terms(plain, axes, likelihood)).terms
    start = replace(start, b0=structure.cohort.loading)
    return _best_of(structure, likelihood, [start, replace(start, b=2 * start.b.mean(axis=0) - start.b)])


def _best_of(structure: Structure, likelihood: Likelihood, starts: list[Terms]) -> Solution:
    """The searches take turns, so that one on its way to infinity can stop once another has done better."""
    searches = [_fit_other_terms(structure, likelihood, start) for start in starts]
    ended: list[Solution] = []
    for _ in range(_MAX_STEPS):
        going_on: list[Solution] = []
        for search in searches:
            trend = abs(np.median(np.diff(search.terms.g)))
            beaten = any(other.converged and other.loss < search.loss for other in ended)
            moved = search if trend > (_FAR_OUT if beaten else _RUNAWAY) else _step(structure, likelihood, search)
            (ended if moved is search or moved.converged else going_on).append(moved)
        searches = going_on
    return min(ended + searches, key=lambda solution: (not solution.converged, solution.loss))


def _step(structure: Structure, likelihood: Likelihood, current: Solution) -> Solution:
    """Returns `current` itself if it is stuck."""
    terms = current.terms
    try:
        with np.errstate(all="ignore"):
            step = NormalEquations(terms, structure, *likelihood.slopes(terms.eta)).solve(1e-12)
    except np.linalg.LinAlgError:
        return current
    if abs(step.decrement) < _TOLERANCE:
        return replace(current, converged=True)
    for halvings in range(10):
        loadings = step.applied(terms, structure, 0.5**halvings).b
        trial = _fit_other_terms(structure, likelihood, replace(terms, b=loadings))
        if trial.loss < current.loss + 1e-14 * abs(current.loss):
            return trial
    return current


def _fit_other_terms(structure: Structure, likelihood: Likelihood, terms: Terms) -> Solution:
    solution = maximise(with_known_loadings(structure, terms.b), likelihood, terms, _INNER_ITERATIONS)
    return replace(solution, converged=False)
