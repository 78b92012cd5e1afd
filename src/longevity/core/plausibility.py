"""Checks on a finished parameter set that hold for every model and process."""

import numpy as np

from longevity.core.arrays import Floats, inclusive, spell_runs
from longevity.core.parameter_set import ParameterSet
from longevity.core.schema import Notice
from longevity.core.trends.outliers import outlying_years

_YEARS_AHEAD = 10


def doubts_about(parameters: ParameterSet) -> list[Notice]:
    doubts = {}
    if parameters.source.synthetic:
        doubts["synthetic_data"] = "The data is synthetic. These numbers describe no real population."
    years = parameters.weighted_years
    first_index = parameters.index_values()[years - parameters.years[0], 0]
    if len(outliers := outlying_years(years, first_index)):
        doubts["outlying_years"] = (
            f"Mortality in {spell_runs(outliers)} lies far from that of the years around, and has full weight. "
            "If a war or an epidemic is the cause, consider exclude_years."
        )
    if (rise := _current_change(parameters)) > 1e-12:
        doubts["rising_mortality"] = (
            f"On the current trend mortality rises, by about {np.expm1(min(rise, 10)):.2%} a year over the fitted "
            "ages, and the projection carries that on. Check the last years of data, and consider exclude_years."
        )
    return [Notice(code=code, message=message) for code, message in doubts.items()]


def _current_change(parameters: ParameterSet) -> float:
    """The predictor's yearly change, averaged over ages: on the mean path or the detected trend, if worse."""
    ages, years = inclusive(parameters.ages), parameters.last_weighted_year + np.array([1, 1 + _YEARS_AHEAD])
    ends: list[Floats] = [parameters.process.expected(1 + _YEARS_AHEAD)[[0, -1]]]
    if trends := parameters.process.trends(0):
        ends.append(np.outer([0, _YEARS_AHEAD], [trend.slopes[-1] for trend in trends]))
    return max(float(np.diff(parameters.surface.predictor(ages, years, pair)).mean()) for pair in ends) / _YEARS_AHEAD
