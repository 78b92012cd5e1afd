"""Distributions of deaths, as functions of the predictor eta. All arrays are (ages, years)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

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

    def total_loss(self, eta: Floats) -> float:
        return float(np.vdot(self.weights, self.loss(eta)))

    def log_likelihood(self, eta: Floats) -> float:
        return float(np.vdot(self.weights, self.constant() - self.loss(eta)))

    def deviances(self, eta: Floats) -> Floats:
        return 2 * self.weights * np.maximum(self.loss(eta) - self.saturated_loss(), 0)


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
