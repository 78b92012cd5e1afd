"""Distributions of deaths, as functions of the predictor eta. All arrays are (ages, years)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from scipy.special import expit, gammaln, xlogy

from longevity.core.arrays import Floats

Link = Literal["log", "logit"]
"""log: eta = log m. logit: eta = logit q. Either way q = 1 - exp(-m)."""


def central_rates(eta: Floats, link: Link) -> Floats:
    return np.exp(eta) if link == "log" else np.logaddexp(0, eta)


def predictor_of(rates: Floats, link: Link) -> Floats:
    return np.log(rates) if link == "log" else rates + np.log(-np.expm1(-rates))


@dataclass(frozen=True)
class Likelihood(ABC):
    """Cells of zero weight hold harmless stand-ins, so no formula needs a mask."""

    link: Link
    deaths: Floats
    exposures: Floats  # central
    weights: Floats

    @abstractmethod
    def loss(self, eta: Floats) -> Floats:
        """Minus the log-likelihood of each cell, up to a constant and before weighting."""

    @abstractmethod
    def slopes(self, eta: Floats) -> tuple[Floats, Floats]:
        """The weighted score and Fisher information of each cell."""

    @abstractmethod
    def saturated_loss(self) -> Floats:
        """`loss` when the fitted deaths equal the observed."""

    @abstractmethod
    def constant(self) -> Floats:
        """The log-likelihood of each cell is this minus `loss`."""

    @abstractmethod
    def expected_deaths(self, eta: Floats) -> Floats: ...

    @abstractmethod
    def most_deaths(self) -> Floats: ...

    @abstractmethod
    def deviance_at(self, deaths: Floats, expected: Floats) -> tuple[Floats, Floats]:
        """The unweighted deviance of other counts, strictly within their range, and its derivative in them."""

    @abstractmethod
    def draw_deaths(self, generator: np.random.Generator) -> Floats:
        """Random counts whose means are the observed ones."""

    def with_deaths(self, deaths: Floats) -> Self:
        return replace(self, deaths=deaths)

    def total_loss(self, eta: Floats) -> float:
        return float(np.vdot(self.weights, self.loss(eta)))

    def log_likelihood(self, eta: Floats) -> float:
        return float(np.vdot(self.weights, self.constant() - self.loss(eta)))

    def deviances(self, eta: Floats) -> Floats:
        return self.weights * self.residuals(eta) ** 2

    def residuals(self, eta: Floats) -> Floats:
        """Deviance residuals, before weighting."""
        sizes = np.sqrt(2 * np.maximum(self.loss(eta) - self.saturated_loss(), 0))
        return np.asarray(np.copysign(sizes, self.deaths - self.expected_deaths(eta)))


class Poisson(Likelihood):
    """D ~ Poisson(E m)."""

    def expected_deaths(self, eta: Floats) -> Floats:
        return self.exposures * central_rates(eta, self.link)

    def loss(self, eta: Floats) -> Floats:
        rates = central_rates(eta, self.link)
        return self.exposures * rates - self.deaths * (eta if self.link == "log" else np.log(rates))

    def slopes(self, eta: Floats) -> tuple[Floats, Floats]:
        rates = central_rates(eta, self.link)
        expected = self.exposures * rates
        if self.link == "log":
            return self.weights * (self.deaths - expected), self.weights * expected
        elasticity = expit(eta) / rates
        return self.weights * (self.deaths - expected) * elasticity, self.weights * expected * elasticity**2

    def saturated_loss(self) -> Floats:
        return np.asarray(self.deaths - xlogy(self.deaths, self.deaths / self.exposures))

    def constant(self) -> Floats:
        return np.asarray(xlogy(self.deaths, self.exposures) - gammaln(self.deaths + 1))

    def most_deaths(self) -> Floats:
        return np.full_like(self.deaths, np.inf)

    def deviance_at(self, deaths: Floats, expected: Floats) -> tuple[Floats, Floats]:
        log_ratio = np.log(deaths / expected)
        return 2 * (deaths * log_ratio - (deaths - expected)), 2 * log_ratio

    def draw_deaths(self, generator: np.random.Generator) -> Floats:
        return generator.poisson(self.deaths).astype(np.float64)


class Binomial(Likelihood):
    """D ~ Binomial(E + D / 2, q), always with the logit link."""

    @property
    def lives(self) -> Floats:
        return self.exposures + self.deaths / 2

    def expected_deaths(self, eta: Floats) -> Floats:
        return np.asarray(self.lives * expit(eta))

    def loss(self, eta: Floats) -> Floats:
        return self.lives * np.logaddexp(0, eta) - self.deaths * eta

    def slopes(self, eta: Floats) -> tuple[Floats, Floats]:
        expected = self.expected_deaths(eta)
        return self.weights * (self.deaths - expected), self.weights * expected * expit(-eta)

    def saturated_loss(self) -> Floats:
        survivors = self.lives - self.deaths
        return np.asarray(-xlogy(self.deaths, self.deaths / self.lives) - xlogy(survivors, survivors / self.lives))

    def constant(self) -> Floats:
        survivors = self.lives - self.deaths
        return np.asarray(gammaln(self.lives + 1) - gammaln(self.deaths + 1) - gammaln(survivors + 1))

    def most_deaths(self) -> Floats:
        return self.lives

    def deviance_at(self, deaths: Floats, expected: Floats) -> tuple[Floats, Floats]:
        survivors = self.lives - deaths
        dying, living = np.log(deaths / expected), np.log(survivors / (self.lives - expected))
        return 2 * (deaths * dying + survivors * living), 2 * (dying - living)

    def draw_deaths(self, generator: np.random.Generator) -> Floats:
        trials = np.maximum(np.round(self.lives), 1)
        return generator.binomial(trials.astype(np.int64), self.deaths / self.lives) / trials * self.lives

    def with_deaths(self, deaths: Floats) -> Self:
        """The lives stay as they are."""
        return replace(self, deaths=deaths, exposures=np.maximum(self.lives - deaths / 2, deaths / 2))
