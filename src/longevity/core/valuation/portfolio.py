"""Annuities in payment or deferred."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from longevity.core.arrays import Bools, Floats, Ints
from longevity.core.schema import LONGEST_TABLE, OLDEST_AGE, Age, Schema, Year

SEXES = ("female", "male")
UNSTATED = -1
LIFELONG = LONGEST_TABLE + 1


class ModelPoint(Schema):
    """One or more lives with the same annuity. Give `age` or `birth_year`."""

    age: Age | None = None
    """Exact, at the valuation date."""
    birth_year: Year | None = None
    """The age is then the valuation year less this."""
    sex: Literal["female", "male"] | None = None
    amount: float = Field(default=1, ge=0, le=1e15)
    """A year, for each life, in the first year of payment."""
    count: float = Field(default=1, ge=0, le=1e10)
    deferment: int = Field(default=0, ge=0, le=OLDEST_AGE)
    """Years from the valuation date until the first year of payment begins."""
    term: int | None = Field(default=None, ge=1, le=LIFELONG)
    """Years of payment at most. Default: for life."""
    escalation: float = Field(default=0, ge=-0.5, le=0.5)
    """The rise after each year of payment: 0.02 is 2%."""
    frequency: Literal[1, 2, 4, 12] = 1
    """Payments a year."""
    timing: Literal["advance", "arrears"] = "advance"
    mortality_multiplier: float = Field(default=1, ge=0.01, le=20)
    """Of the death probabilities: 0.9 is 90%."""

    @model_validator(mode="after")
    def _one_kind_of_age(self) -> Self:
        if (self.age is None) == (self.birth_year is None):
            raise ValueError("give either age or birth_year")
        return self


@dataclass(frozen=True)
class Portfolio:
    """Model points by column, each (points,), within the limits of `ModelPoint`."""

    age: Ints  # UNSTATED where the birth year is given
    birth_year: Ints  # UNSTATED where the age is given
    sex: Ints  # a position in SEXES, or UNSTATED
    amount: Floats
    count: Floats
    deferment: Ints
    term: Ints  # LIFELONG if there is none
    escalation: Floats
    frequency: Ints
    in_arrears: Bools
    mortality_multiplier: Floats

    @classmethod
    def of(cls, points: Sequence[ModelPoint]) -> Self:
        def whole(values: list[int | None], missing: int = UNSTATED) -> Ints:
            return np.array([missing if value is None else value for value in values], dtype=np.int64)

        return cls(
            age=whole([point.age for point in points]),
            birth_year=whole([point.birth_year for point in points]),
            sex=whole([SEXES.index(point.sex) if point.sex else None for point in points]),
            amount=np.array([point.amount for point in points], dtype=np.float64),
            count=np.array([point.count for point in points], dtype=np.float64),
            deferment=whole([point.deferment for point in points]),
            term=whole([point.term for point in points], LIFELONG),
            escalation=np.array([point.escalation for point in points], dtype=np.float64),
            frequency=whole([point.frequency for point in points]),
            in_arrears=np.array([point.timing == "arrears" for point in points], dtype=np.bool_),
            mortality_multiplier=np.array([point.mortality_multiplier for point in points], dtype=np.float64),
        )

    def __len__(self) -> int:
        return len(self.age)

    def ages_in(self, year: int) -> Ints:
        return np.where(self.age == UNSTATED, year - self.birth_year, self.age)

    def where(self, chosen: Bools | Ints) -> Self:
        return type(self)(**{column.name: getattr(self, column.name)[chosen] for column in fields(self)})
