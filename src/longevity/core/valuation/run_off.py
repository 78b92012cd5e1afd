"""The value of a portfolio over its whole run-off."""

from typing import Annotated

import numpy as np
from pydantic import Field

from longevity.core.arrays import Floats
from longevity.core.errors import InputError
from longevity.core.projection.observer import Observer, TrendEstimator
from longevity.core.projection.tally import Fan, Tally
from longevity.core.schema import Progress, Schema, ignore_progress
from longevity.core.valuation.book import Book, BookTerms, Draw
from longevity.core.valuation.discounting import discount_factors
from longevity.core.valuation.liabilities import Liabilities, switching
from longevity.core.valuation.risk import Distribution, Estimate, tail_value_at_risk, value_at_risk


class RunOff(BookTerms):
    individual_deaths: bool = False
    """Draw each life's year of death, which matters for a small book."""
    reserve_after: list[Annotated[int, Field(ge=1, le=130)]] = Field(default=[], max_length=60)
    """Give bands for the reserve after each of these numbers of years."""
    estimator: TrendEstimator = TrendEstimator()
    """How the trend is estimated for those reserves."""

    def check(self, book: Book) -> None:
        for part in book.parts:
            self.estimator.check(part.projector)
            if self.individual_deaths and (part.portfolio.count % 1).any():
                raise InputError(
                    "Some model points count a fraction of a life.",
                    field="individual_deaths",
                    remedy="Use whole counts, or leave individual deaths out.",
                )
        if max(self.reserve_after, default=0) > book.years:
            remedy = f"Choose at most {book.years}."
            raise InputError("The book has run off by then.", field="reserve_after", remedy=remedy)


class YearlyFan(Fan):
    years: list[int]


class CashFlows(YearlyFan):
    """Undiscounted. A payment in arrears belongs to the year that it closes."""

    best_estimate: list[float]


class Reserves(YearlyFan):
    """On 1 January, in that day's money, for the expected survivors, on the trend that could be estimated by then."""

    estimators: list[TrendEstimator]
    """As used, one for each parameter set."""


class RunOffResult(Schema):
    best_estimate: float
    """The present value on the central path."""
    present_value: Distribution
    value_at_risk: Estimate
    """Above the best estimate."""
    tail_value_at_risk: Estimate
    """Above the best estimate."""
    cash_flows: CashFlows
    reserves: Reserves | None


def value_run_off(book: Book, terms: RunOff, progress: Progress = ignore_progress) -> RunOffResult:
    observers = {part: Observer(part.projector, terms.estimator, part.first_step) for part in book.parts}

    def padded(payments: Floats) -> Floats:
        return np.pad(payments, ((0, book.years - len(payments)), (0, 0)))

    def reserve(part: Liabilities, draw: Draw, after: int) -> Floats:
        table = switching(draw.scenarios, observers[part].view(draw.scenarios, after), part.first_step + after)
        return np.asarray(part.flows(table)[1, after:].sum(axis=0) / discount_factors(terms.interest, after))

    def evaluate(draw: Draw) -> Floats:
        payments, values = draw.part.flows(draw.scenarios.survival)
        systematic = values.sum(axis=0)  # the sexes are paired by this alone, since deaths are independent
        if terms.individual_deaths:
            payments, values = draw.part.flows(draw.scenarios.survival, deaths=draw.generator)
        reserves = [reserve(draw.part, draw, after) for after in terms.reserve_after]
        return np.vstack([systematic, values.sum(axis=0), padded(payments), *reserves])

    tally, totals = None, []
    for block, count in book.terms.blocks(progress):
        figures = book.paired(book.by_family(evaluate, block, count), block)
        tally = tally or Tally(figures[2:], terms.paths)
        tally.add(block, figures[2:])
        totals.append(figures[1].copy())
    assert tally is not None
    central = [part.flows(part.central().survival) for part in book.parts]
    best_estimate, values = sum(flows[1].sum() for flows in central), np.concatenate(totals)
    fan, reserves = tally.fan(terms.quantiles), None
    if terms.reserve_after:
        reserves = Reserves(
            **dict(fan.part(range(book.years, len(fan.mean)))),
            years=[book.year + after for after in terms.reserve_after],
            estimators=[observer.estimator for observer in observers.values()],
        )
    return RunOffResult(
        best_estimate=best_estimate,
        present_value=Distribution.of(values, terms.quantiles),
        value_at_risk=value_at_risk(values - best_estimate, terms.confidence),
        tail_value_at_risk=tail_value_at_risk(values - best_estimate, terms.confidence),
        cash_flows=CashFlows(
            **dict(fan.part(range(book.years))),
            years=list(range(book.year, book.year + book.years)),
            best_estimate=np.sum([padded(flows[0])[:, 0] for flows in central], axis=0).tolist(),
        ),
        reserves=reserves,
    )
