from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from longevity.core.arrays import Ints, spell_runs
from longevity.core.errors import InputError
from longevity.core.models.base import Model
from longevity.core.models.likelihood import Likelihood
from longevity.core.models.solver import Solution, flat_terms
from longevity.core.models.terms import Axes, Structure, Terms


class LeeCarter(Model):
    """Lee and Carter (1992): log m(x, t) = a(x) + b(x) k(t)."""

    type: Literal["lee_carter"] = "lee_carter"
    estimation: Literal["likelihood", "svd", "svd_unadjusted"] = "likelihood"
    """`svd` is the original method: a singular value decomposition of the log rates, after which each year's
    index is set to match that year's total deaths. `svd_unadjusted` omits that second stage."""

    @model_validator(mode="after")
    def _svd_is_unweighted(self) -> Self:
        if self.estimation != "likelihood" and (self.likelihood != "poisson" or self.clip_cohorts or self.cell_weights):
            raise ValueError("svd takes no binomial likelihood, clip_cohorts or cell_weights")
        return self

    def structure(self, ages: Ints) -> Structure:
        return Structure(self.canonical_link(), {"level": None}, age_level=True)

    def check(self, axes: Axes, likelihood: Likelihood) -> None:
        empty = (likelihood.deaths == 0) & likelihood.weights.any(axis=0)
        if self.estimation != "likelihood" and empty.any():
            raise InputError(
                f"svd needs the logarithm of every death rate, but {empty.sum()} cells at ages "
                f"{spell_runs(axes.ages[empty.any(axis=1)])} have no deaths or no data.",
                field="model.estimation",
                remedy="Estimate by likelihood, or leave those ages out.",
            )

    def estimate(self, structure: Structure, axes: Axes, likelihood: Likelihood, near: Terms | None) -> Solution:
        if self.estimation == "likelihood":
            return super().estimate(structure, axes, likelihood, near)
        fitted = likelihood.weights.any(axis=0)
        deaths, exposures = likelihood.deaths[:, fitted], likelihood.exposures[:, fitted]
        logs = np.log(np.where(deaths > 0, deaths, 0.5) / exposures)  # only a bootstrap sample holds zeros
        a = logs.mean(axis=1)
        left, sizes, right = np.linalg.svd(logs - a[:, None], full_matrices=False)
        b, index, converged = left[:, :1], sizes[0] * right[0], True
        if self.estimation == "svd":
            with np.errstate(all="ignore"):
                matched = index.copy()
                for _ in range(50):
                    expected = exposures * np.exp(a[:, None] + b * matched)
                    miss = np.log(expected.sum(axis=0) / deaths.sum(axis=0))
                    if converged := bool(np.abs(miss).max() < 1e-12):
                        index = matched
                        break
                    matched -= miss * expected.sum(axis=0) / (b * expected).sum(axis=0)
        k = np.zeros((1, len(axes.years)))
        k[0, fitted] = index
        terms = replace(flat_terms(structure, axes), a=a, b=b, k=k)
        return Solution(terms, converged, likelihood.total_loss(terms.eta))
