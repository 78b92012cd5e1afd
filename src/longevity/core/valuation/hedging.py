"""How much of a book's run-off risk some instruments remove."""

from typing import Self

import numpy as np
from pydantic import Field

from longevity.core.arrays import Floats
from longevity.core.errors import within_field
from longevity.core.projection.observer import Observer, TrendEstimator
from longevity.core.schema import Progress, Schema, ignore_progress
from longevity.core.valuation.book import Book, BookTerms, Draw
from longevity.core.valuation.instruments import AnnuityOption, AnyInstrument, Market, QForward, SurvivorSwap
from longevity.core.valuation.risk import Estimate, mean_of, value_at_risk


class Hedging(BookTerms):
    instruments: list[AnyInstrument] | None = Field(default=None, min_length=1, max_length=40)
    """Default: one of each kind for each parameter set, at the mean age of its lives."""
    estimator: TrendEstimator = TrendEstimator()
    """How the trend is estimated when an annuity option matures."""

    def with_instruments(self, book: Book) -> Self:
        instruments = list(self.instruments or ())
        for part in book.parts if self.instruments is None else ():
            lives = part.portfolio
            age = round(np.average(lives.ages_in(book.year), weights=lives.amount * lives.count + 1e-300))
            later, sex = min(age + 10, part.projector.last_age - 1), book.sex_of(part)
            instruments += [
                QForward(sex=sex, age=later),
                SurvivorSwap(sex=sex, age=age),
                AnnuityOption(sex=sex, age=later),
            ]
        return self.model_copy(update={"instruments": instruments})

    def years_needed(self, book: Book) -> int:
        """Raises InputError for an instrument that cannot be valued."""
        for part in book.parts:
            self.estimator.check(part.projector)
        needed = []
        for position, instrument in enumerate(self.instruments or ()):
            with within_field(f"instruments.{position}"):
                needed.append(instrument.years_needed(book.part_for(instrument.sex).projector))
        return max(needed)


class Hedge(Schema):
    hedge_ratios: list[float]
    """The units of each instrument that leave the least variance."""
    variance_removed: float | None
    """A share. Null if the book has no risk."""
    value_at_risk: Estimate
    """Of the hedged book, above its mean."""


class InstrumentResult(Schema):
    type: str
    fair_value: Estimate
    """The expected present value of the floating leg, per unit, with no risk premium."""
    fixed_rate: float | None
    """The death probability or the sum at maturity that makes the deal fair."""
    hedge_ratio: float
    variance_removed: float | None
    value_at_risk: Estimate


class HedgingResult(Schema):
    present_value: Estimate
    """The book's mean."""
    value_at_risk: Estimate
    """Of the unhedged book, above its mean."""
    instruments: list[InstrumentResult]
    """Each on its own."""
    combined: Hedge
    estimators: list[TrendEstimator]
    """As used by annuity options, one for each parameter set."""


def assess_hedges(book: Book, terms: Hedging, progress: Progress = ignore_progress) -> HedgingResult:
    terms = terms.with_instruments(book)
    instruments = terms.instruments or []
    observers = {part: Observer(part.projector, terms.estimator, part.first_step) for part in book.parts}

    def evaluate(draw: Draw) -> Floats:
        market = Market(draw.scenarios, draw.part.first_step, terms.interest, observers[draw.part])
        value = draw.part.value(draw.scenarios.survival)
        legs = [
            each.floating_leg(market) if book.part_for(each.sex) is draw.part else 0 * value for each in instruments
        ]
        return np.array([value, *legs])

    figures = book.all_figures(evaluate, progress, terms.years_needed(book))
    surprises = figures - figures.mean(axis=1, keepdims=True)
    surprises[surprises.std(axis=1) <= 1e-12 * np.abs(figures).max(axis=1)] = 0.0  # rounding
    results = []
    for instrument, leg, gain in zip(instruments, figures[1:], surprises[1:], strict=True):
        alone = _best_hedge(surprises[0], gain[None], terms.confidence)
        results.append(
            InstrumentResult(
                type=instrument.type,
                fair_value=mean_of(leg),
                fixed_rate=instrument.fixed_rate(leg.mean(), terms.interest),
                hedge_ratio=alone.hedge_ratios[0],
                variance_removed=alone.variance_removed,
                value_at_risk=alone.value_at_risk,
            )
        )
    observed = any(isinstance(instrument, AnnuityOption) for instrument in instruments)
    return HedgingResult(
        present_value=mean_of(figures[0]),
        value_at_risk=value_at_risk(surprises[0], terms.confidence),
        instruments=results,
        combined=_best_hedge(surprises[0], surprises[1:], terms.confidence),
        estimators=[observer.estimator for observer in observers.values() if observed],
    )


def _best_hedge(losses: Floats, gains: Floats, confidence: float) -> Hedge:
    """Least squares. `gains` is (instruments, paths), and everything has mean zero."""
    scales = np.maximum(gains.std(axis=1), 1e-150)
    ratios = np.linalg.lstsq(gains.T / scales, losses, rcond=1e-9)[0] / scales * gains.any(axis=1)
    left = losses - ratios @ gains
    return Hedge(
        hedge_ratios=ratios.tolist(),
        variance_removed=1 - left.var() / losses.var() if losses.any() else None,
        value_at_risk=value_at_risk(left, confidence),
    )
