"""The one-year view of Solvency II: simulate a year, estimate the trend again, and revalue."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from longevity.core.arrays import Floats
from longevity.core.projection.observer import Observer, TrendEstimator
from longevity.core.schema import Notice, Progress, Schema, ignore_progress, part_of
from longevity.core.valuation.book import Book, BookTerms, Draw
from longevity.core.valuation.liabilities import switching
from longevity.core.valuation.risk import Distribution, Estimate, value_at_risk

STANDARD_FORMULA_FALL = 0.2
_LARGEST_BIAS = 0.1  # of the capital


class Capital(BookTerms):
    estimator: TrendEstimator = TrendEstimator()
    """Sets the reserve both today and in a year."""

    def check(self, book: Book) -> None:
        for part in book.parts:
            self.estimator.check(part.projector)


class Component(Schema):
    contribution: float
    """Its mean on the paths around the capital's quantile. The two contributions sum to the capital."""
    standalone: Estimate
    """Its own quantile."""


class CapitalResult(Schema):
    """Every figure is a present value at the valuation date."""

    best_estimate: float
    """Today's reserve, by the estimator."""
    capital: Estimate
    """The quantile of the year's payments plus the reserve after it, less today's reserve."""
    one_year_loss: Distribution
    experience: Component
    """From the year's own deaths, with today's assumption kept."""
    assumption_change: Component
    run_off_capital: Estimate
    """The same quantile of the loss over the whole run-off."""
    standard_formula: float
    """The cost of a permanent 20% fall in all death probabilities."""
    equivalent_fall: float | None
    """The permanent fall that would cost as much as `capital`. Null if none does."""
    estimators: list[TrendEstimator]
    """As used, one for each parameter set."""


def one_year_capital(
    book: Book, terms: Capital, progress: Progress = ignore_progress
) -> tuple[CapitalResult, list[Notice]]:
    observers = {part: Observer(part.projector, terms.estimator, part.first_step, calm_gap=True) for part in book.parts}
    today = {part: observers[part].view(part.central(), 0) for part in book.parts}

    def reserve(fall: float) -> float:
        return sum(float(part.value(view.survival, 1 - fall)[0]) for part, view in today.items())

    def evaluate(draw: Draw) -> Floats:
        part, paths = draw.part, draw.scenarios
        views = (observers[part].view(paths, 1), today[part])
        return np.array([part.value(switching(paths, view, part.first_step + 1)) for view in views])

    def run_off(draw: Draw) -> Floats:
        return draw.part.value(draw.scenarios.survival)[None]

    best_estimate = reserve(0)
    one_year = book.paired(book.all_by_family(evaluate, part_of(progress, 0, 0.7), calm_gap=True))
    losses = np.vstack([one_year, book.paired(book.all_by_family(run_off, part_of(progress, 0.7, 1)))]) - best_estimate
    losses[np.abs(losses) < 1e-13 * best_estimate] = 0.0  # rounding
    total, experience, whole_life = losses
    capital = value_at_risk(total, terms.confidence)
    near = np.argsort(np.abs(total - capital.value))[: max(int((1 - terms.confidence) * terms.paths), 1)]
    from_experience = experience[near].mean()
    result = CapitalResult(
        best_estimate=best_estimate,
        capital=capital,
        one_year_loss=Distribution.of(total, terms.quantiles),
        experience=Component(contribution=from_experience, standalone=value_at_risk(experience, terms.confidence)),
        assumption_change=Component(
            contribution=capital.value - from_experience, standalone=value_at_risk(total - experience, terms.confidence)
        ),
        run_off_capital=value_at_risk(whole_life, terms.confidence),
        standard_formula=reserve(STANDARD_FORMULA_FALL) - best_estimate,
        equivalent_fall=_root(lambda fall: reserve(fall) - best_estimate - capital.value),
        estimators=[observer.estimator for observer in observers.values()],
    )
    return result, _doubts(result, max(part.gap for part in book.parts))


def _doubts(result: CapitalResult, gap: int) -> list[Notice]:
    doubts, mean, capital = {}, result.one_year_loss.mean, result.capital.value
    if gap:
        doubts["years_taken_as_expected"] = (
            f"{gap} years lie between the last weighted data and the valuation date. The capital takes them to have "
            "gone as expected, so it holds one year's news; the run-off figure holds their risk too."
        )
    if abs(mean.value) > max(_LARGEST_BIAS * abs(capital), 4 * mean.standard_error):
        doubts["biased_reserve"] = (
            f"The mean one-year loss is {mean.value:.4g}, against a capital of {capital:.4g}. The estimator and "
            "the process disagree on today's trend, and the capital includes that."
        )
    if capital > result.run_off_capital.value + 3 * result.capital.standard_error:
        doubts["estimator_overreacts"] = (
            "The one-year capital exceeds that of the whole run-off, so the estimator takes noise for a new trend. "
            "Give it a longer memory."
        )
    return [Notice(code=code, message=message) for code, message in doubts.items()]


def _root(excess: Callable[[float], float]) -> float | None:
    if excess(0) == 0:
        return 0.0
    return float(brentq(excess, -1, 1, xtol=1e-10)) if excess(-1) < 0 < excess(1) else None
