"""Fit a model: estimate, constrain, then read off the indexes of the excluded years."""

from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats, spell_runs
from longevity.core.errors import NumericalError
from longevity.core.models.cohorts import CohortEffect
from longevity.core.models.constraints import constrain
from longevity.core.models.likelihood import Likelihood
from longevity.core.models.problem import Problem
from longevity.core.models.solver import maximise, with_known_loadings
from longevity.core.models.surface import AgeTrend, Surface
from longevity.core.models.terms import Terms
from longevity.core.schema import Notice, Schema

_LEAST_CREDIBLE_PREDICTOR = -18.0  # one death in 65 million person-years


class FitSummary(Schema):
    converged: bool
    log_likelihood: float
    deviance: float
    parameters: int
    """Free parameters, after the identifiability constraints."""
    aic: float
    bic: float
    cells: int
    """Cells with weight."""


@dataclass(frozen=True)
class ModelFit:
    problem: Problem
    likelihood: Likelihood
    terms: Terms  # the indexes of years without weight mean nothing here
    surface: Surface
    converged: bool

    def summary(self) -> FitSummary:
        eta = self.weighted_eta
        log_likelihood, parameters = self.likelihood.log_likelihood(eta), self.problem.parameter_count
        cells = int(np.count_nonzero(self.problem.weights))
        return FitSummary(
            converged=self.converged,
            log_likelihood=log_likelihood,
            deviance=self.likelihood.deviances(eta).sum(),
            parameters=parameters,
            aic=2 * parameters - 2 * log_likelihood,
            bic=np.log(cells) * parameters - 2 * log_likelihood,
            cells=cells,
        )

    @property
    def weighted_eta(self) -> Floats:
        """The predictor, with zero in the cells that have no weight."""
        return np.where(self.problem.weights > 0, self.terms.eta, 0.0)

    def indexes(self) -> Floats:
        """(years, indexes). An excluded year is fitted with all other terms held; a missing year is NaN."""
        problem = self.problem
        indexes = np.where(problem.fitted_years, self.terms.k, np.nan)
        if (aside := problem.aside_weights.any(axis=0)).any():
            held = replace(with_known_loadings(problem.structure, self.terms.b), age_level=False, age_trend=False)
            years, fitted = problem.axes.years, problem.fitted_years
            guess = np.array([np.interp(years, years[fitted], index[fitted]) for index in self.terms.k])
            solution = maximise(
                replace(held, cohort=None),
                problem.likelihood(problem.aside_weights),
                replace(self.terms, k=guess),
            )
            if solution.converged:
                indexes[:, aside] = solution.terms.k[:, aside]
        return indexes.T

    def warnings(self) -> list[Notice]:
        warnings = list(self.problem.warnings)
        if not self.converged:
            message = (
                "The model fit did not converge, so its terms and every projection from them are unreliable. "
                "Choose other ages or years, or a simpler model."
            )
            warnings.append(Notice(code="not_converged", message=message))
        if (vanishing := (self.weighted_eta < _LEAST_CREDIBLE_PREDICTOR).any(axis=1)).any():
            message = (
                f"Some fitted death rates at ages {spell_runs(self.problem.axes.ages[vanishing])} are practically "
                "zero: there are too few deaths for this model. Narrow the ages, or choose a simpler model."
            )
            warnings.append(Notice(code="vanishing_rates", message=message))
        return warnings


def fit_model(problem: Problem, deaths: Floats | None = None, near: Terms | None = None) -> ModelFit:
    """`deaths` replaces the observed ones, and `near` is then the fit to the observed."""
    structure, axes, cohorts = problem.structure, problem.axes, problem.fitted_cohorts
    likelihood = problem.likelihood(problem.weights, deaths)
    solution = problem.model.estimate(structure, axes, likelihood, near)
    if not np.isfinite(solution.loss):
        raise NumericalError("The model's likelihood overflowed on this data.", remedy="Check the exposures.")
    terms = constrain(solution.terms, structure, problem.fitted_years, cohorts)
    cohort = None
    if structure.cohort:
        cohort = CohortEffect.estimate(axes.cohorts, terms.g, cohorts, terms.b0, structure.cohort.process)
        terms = replace(terms, g=cohort.paths(axes.cohorts, 1)[:, 0])
    surface = Surface(
        link=structure.link,
        loadings=terms.b.T.tolist(),
        age_level=terms.a.tolist() if structure.age_level else None,
        age_trend=AgeTrend(origin=axes.origin, slopes=terms.d.tolist()) if structure.age_trend else None,
        cohort=cohort,
    )
    return ModelFit(problem, likelihood, terms, surface, solution.converged)
