"""Refit a model to resampled deaths."""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import Field

from longevity.core.arrays import Floats
from longevity.core.errors import NumericalError
from longevity.core.models.fitting import ModelFit, fit_model
from longevity.core.models.likelihood import Likelihood
from longevity.core.schema import Schema, Seed, new_seed


class Bootstrap(Schema):
    """Carries the sampling error of the fit into simulations. The process is calibrated anew on each sample."""

    type: Literal["semiparametric", "residual"] = "semiparametric"
    """`semiparametric` draws deaths from the likelihood, around the observed. `residual` reshuffles the deviance
    residuals, and so also reflects overdispersion."""
    samples: int = Field(default=200, ge=2, le=2000)
    seed: Seed | None = None
    """Default: one is drawn, and shown in the job's request."""

    def seeded(self) -> Self:
        return self.model_copy(update={"seed": new_seed()}) if self.seed is None else self

    def refits(self, fit: ModelFit, numbers: range) -> Iterator[ModelFit | None]:
        """One per sample, each from its own stream. None where the sample has no usable fit."""
        likelihood, eta, weighted = fit.likelihood, fit.weighted_eta, fit.problem.weights > 0
        pool = likelihood.residuals(eta)[weighted]
        for sample in numbers:
            generator = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(sample,)))
            if self.type == "semiparametric":
                deaths = likelihood.draw_deaths(generator)
            else:
                deaths = deaths_with_residuals(likelihood, eta, generator.choice(pool, eta.shape))
            try:
                refit = fit_model(fit.problem, likelihood.with_deaths(deaths * weighted), fit.terms)
            except NumericalError:
                yield None
            else:
                yield refit if refit.converged and not len(refit.vanishing_ages) else None


def deaths_with_residuals(likelihood: Likelihood, eta: Floats, residuals: Floats) -> Floats:
    """Invert the deviance residuals by Newton's method. One that no count can reach gives the nearest count."""
    expected = likelihood.expected_deaths(eta)
    least, most = 1e-12 * expected, (1 - 1e-12) * likelihood.most_deaths()
    deaths = np.clip(expected + residuals * np.sqrt(expected * (1 - expected / most)), least, most)
    for _ in range(30):
        deviance, slope = likelihood.deviance_at(deaths, expected)
        solved = np.abs(residuals) < 1e-3  # the first guess is as good as rounding allows
        step = np.where(solved, 0, deviance - residuals**2) / np.where(solved, 1, slope)
        previous, deaths = deaths, np.clip(deaths - step, least, most)
        if (np.abs(deaths - previous) < 1e-6 * np.sqrt(expected)).all():
            break
    return np.where(deaths > least, deaths, 0.0)
