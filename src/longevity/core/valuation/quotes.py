"""Best-estimate annuity factors and life expectancies, from the central path alone."""

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.errors import InputError, NumericalError, within_field
from longevity.core.projection.outputs.base import ages_lived
from longevity.core.projection.scenarios import Projector
from longevity.core.schema import Notice, Schema
from longevity.core.valuation.discounting import Interest, pattern_of, payment_weights
from longevity.core.valuation.portfolio import SEXES, UNSTATED, Portfolio

_MOST_YEARS_AHEAD = 100
_MOST_AT_TABLE_END = 0.05


class Quote(Schema):
    age: int
    """At the valuation date."""
    annuity_factor: float
    """The present value for one life and an amount of 1."""
    present_value: float
    """The factor x amount x count."""
    cohort_life_expectancy: float
    """Complete, and after the mortality multiplier, as is the period one."""
    period_life_expectancy: float


class CentralTable:
    """The central path's death probabilities, as lives of every age meet them from 1 January of one year."""

    def __init__(self, projector: Projector, year: int) -> None:
        first, last = projector.first_year, projector.first_year + _MOST_YEARS_AHEAD
        if not first <= year <= last:
            raise InputError(
                f"{year} is not among the years in which this parameter set can quote.",
                field="valuation_year",
                remedy=f"Choose {first}, the first projected year, to {last}.",
            )
        self._projector, self._year = projector, year
        ages = ages_lived(projector, projector.first_age)
        count, start = len(ages), year - first
        steps = np.arange(count)
        central = projector.central(start + count)
        survival = central.survival(np.repeat(ages, count), np.tile(start + steps, count))
        if central.overflowed(survival):
            raise NumericalError(
                "The central projection overflows.", field="parameter_set", remedy="Calibrate another process."
            )
        by_age_and_year = 1 - survival.reshape(count, count)
        reached = np.minimum(steps[:, None] + steps, count - 1)
        # Each (age at the valuation date, years since).
        self._cohort, self._period = by_age_and_year[reached, steps], by_age_and_year[reached, 0]
        self._is_closed = reached == count - 1

    def quote(self, lives: Portfolio, interest: Interest) -> tuple[list[Quote], list[Notice]]:
        """factor = sum over the years t of payment of (1 + escalation)^(t - deferment) (w0[t] l[t] + w1[t] l[t+1]),

        where l is the share alive, and w the `payment_weights`.
        """
        ages = lives.ages_in(self._year)
        self._require_covered(lives, ages)
        rows = ages - self._projector.first_age
        cohort = self._alive(self._cohort, rows, lives.mortality_multiplier)
        period = self._alive(self._period, rows, lives.mortality_multiplier)
        years = len(self._cohort)
        weights = payment_weights(interest, years)[pattern_of(lives.frequency, lives.in_arrears)]  # (lives, years, 2)
        paid_years = np.arange(years) - lives.deferment[:, None]  # (lives, years)
        in_payment = (paid_years >= 0) & (paid_years < lives.term[:, None])
        amounts = in_payment * (1 + lives.escalation[:, None]) ** paid_years
        factors = np.sum(amounts * (weights[..., 0] * cohort[:, :-1] + weights[..., 1] * cohort[:, 1:]), axis=1)
        columns = {
            "age": ages,
            "annuity_factor": factors,
            "present_value": factors * lives.amount * lives.count,
            "cohort_life_expectancy": cohort.sum(axis=1) - 0.5,
            "period_life_expectancy": period.sum(axis=1) - 0.5,
        }
        records = zip(*(column.tolist() for column in columns.values()), strict=True)
        quotes = [Quote(**dict(zip(columns, record, strict=True))) for record in records]
        return quotes, self._doubts(cohort[np.arange(len(rows)), years - 1 - rows])

    def _alive(self, table: Floats, rows: Ints, multipliers: Floats) -> Floats:
        """(lives, years + 1): the share alive at the start of each year."""
        deaths = np.where(self._is_closed[rows], 1, np.minimum(table[rows] * multipliers[:, None], 1))
        return np.column_stack([np.ones(len(rows)), np.cumprod(1 - deaths, axis=1)])

    def _require_covered(self, lives: Portfolio, ages: Ints) -> None:
        projector, source = self._projector, self._projector.parameters.source
        if source and source.sex in SEXES:
            for position in np.flatnonzero((lives.sex != UNSTATED) & (lives.sex != SEXES.index(source.sex)))[:1]:
                raise InputError(
                    f"This life is {SEXES[lives.sex[position]]}, but the parameter set is {source.sex}.",
                    field=f"lives.{position}.sex",
                    remedy="Quote each sex on its own parameter set.",
                )
        for position in np.flatnonzero((ages < projector.first_age) | (ages > projector.last_age))[:1]:
            with within_field(f"lives.{position}"):
                raise InputError(
                    f"The age in {self._year}, {ages[position]}, lies outside the projected ages, "
                    f"{projector.first_age} to {projector.last_age}.",
                    field="birth_year" if lives.age[position] == UNSTATED else "age",
                    remedy="Choose an age in that range, or calibrate on younger ages.",
                )

    def _doubts(self, at_last_age: Floats) -> list[Notice]:
        last_age = self._projector.last_age
        doubts = self._projector.doubts(last_age)
        if count := np.count_nonzero(at_last_age > _MOST_AT_TABLE_END):
            message = (
                f"For {count} of the lives, the chance of reaching the table's last age, {last_age}, is over "
                f"{_MOST_AT_TABLE_END:.0%}. All are taken to die in that year, so their figures may be too low."
            )
            doubts.append(Notice(code="table_end_reached", message=message))
        return doubts
