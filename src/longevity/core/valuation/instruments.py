"""Longevity hedges. Each is held by the book, so it gains when people live longer."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from longevity.core.arrays import Floats
from longevity.core.errors import InputError
from longevity.core.projection.observer import Observer
from longevity.core.projection.outputs.base import ages_lived
from longevity.core.projection.scenarios import Projector, Scenarios
from longevity.core.schema import Age, Schema, one_of
from longevity.core.valuation.discounting import Interest, discount_factors


@dataclass(frozen=True)
class Market:
    scenarios: Scenarios
    first_step: int  # of the valuation year
    interest: Interest
    observer: Observer


class Instrument(Schema):
    type: str
    sex: Literal["female", "male"] | None = None
    """Whose population it refers to. Needed only if the book has a parameter set for each."""
    population: Literal["own", "common"] = "own"
    """`common`: the one that the book's parameter set is related to, which leaves basis risk."""
    age: Age = 65
    maturity: int = Field(default=10, ge=1, le=100)
    """Years from the valuation date."""

    @abstractmethod
    def years_needed(self, projector: Projector) -> int:
        """Raises InputError if its ages are not in the table."""

    @abstractmethod
    def floating_leg(self, market: Market) -> Floats:
        """(paths,): the present value of what the holder gets, per unit. Its fixed price is the mean of this."""

    def fixed_rate(self, fair_value: float, interest: Interest) -> float | None:
        """The rate that is exchanged at maturity, where there is one."""
        return None


class QForward(Instrument):
    """The holder pays the death probability at `age` in the last year, and gets a fixed rate."""

    type: Literal["q_forward"] = "q_forward"

    def years_needed(self, projector: Projector) -> int:
        ages_lived(projector, self.age)
        return self.maturity

    def floating_leg(self, market: Market) -> Floats:
        survival = market.scenarios.survival(np.array([self.age]), np.array([market.first_step + self.maturity - 1]))
        return np.asarray((survival[0] - 1) * discount_factors(market.interest, self.maturity))

    def fixed_rate(self, fair_value: float, interest: Interest) -> float:
        return -fair_value / float(discount_factors(interest, self.maturity))


class SurvivorSwap(Instrument):
    """At the end of each year, the holder gets the surviving share of those aged `age` at the valuation date."""

    type: Literal["survivor_swap"] = "survivor_swap"
    maturity: int = Field(default=25, ge=1, le=131)

    def years_needed(self, projector: Projector) -> int:
        ages_lived(projector, self.age)
        return self.maturity

    def floating_leg(self, market: Market) -> Floats:
        years = np.arange(self.maturity)
        alive = np.cumprod(market.scenarios.survival(self.age + years, market.first_step + years), axis=0)
        return np.asarray(discount_factors(market.interest, years + 1) @ alive)


class AnnuityOption(Instrument):
    """At maturity, the holder gets the value of an annuity from `age` on the trend that is estimated then."""

    type: Literal["annuity_option"] = "annuity_option"
    guaranteed_factor: float | None = Field(default=None, ge=0, le=1000)
    """Only the excess over this annuity factor is paid. Default: the whole value, which makes it a forward."""

    def years_needed(self, projector: Projector) -> int:
        if self.age == projector.last_age:
            raise InputError("The annuity would have no term.", field="age", remedy="Choose a younger age.")
        return self.maturity + len(ages_lived(projector, self.age))

    def floating_leg(self, market: Market) -> Floats:
        ages = ages_lived(market.scenarios.projector, self.age)
        years = self.maturity + np.arange(len(ages))
        survival = market.observer.view(market.scenarios, self.maturity).survival(ages, market.first_step + years)
        discounts = discount_factors(market.interest, years)
        value = discounts[0] + discounts[1:] @ np.cumprod(survival[:-1], axis=0)  # yearly in advance
        return np.asarray(np.maximum(value - discounts[0] * (self.guaranteed_factor or 0), 0))

    def fixed_rate(self, fair_value: float, interest: Interest) -> float:
        return fair_value / float(discount_factors(interest, self.maturity))


if TYPE_CHECKING:
    AnyInstrument = Instrument
else:
    AnyInstrument = one_of([QForward, SurvivorSwap, AnnuityOption])
