import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import poisson

from longevity.core.models.fitting import fit_model
from longevity.core.models.presets.cbd import Cbd
from longevity.core.models.problem import pose_problem
from tests.support.hmd import hmd_dataset


def test_equals_direct_maximisation_of_the_poisson_likelihood(synthetic):
    experience = synthetic.select("male", (60, 95), (1950, 1954))
    fit = fit_model(pose_problem(Cbd(), experience, ()))

    def minus_log_likelihood(indexes, year):
        rates = np.log1p(np.exp(indexes[0] + (experience.ages - 77.5) * indexes[1]))
        return -poisson.logpmf(experience.deaths[:, year], experience.exposures[:, year] * rates).sum()

    options = {"xatol": 1e-9, "fatol": 1e-9}
    best = [minimize(minus_log_likelihood, [-2, 0.1], (year,), "Nelder-Mead", options=options) for year in range(5)]
    assert fit.indexes() == pytest.approx(np.array([result.x for result in best]), abs=1e-6)
    summary = fit.summary()
    assert summary.log_likelihood == pytest.approx(-sum(result.fun for result in best))
    saturated = poisson.logpmf(experience.deaths, experience.deaths).sum()
    assert summary.deviance == pytest.approx(2 * (saturated - summary.log_likelihood))
    assert (summary.aic, summary.bic) == pytest.approx(np.array([20, 10 * np.log(180)]) - 2 * summary.log_likelihood)


def test_england_and_wales_indexes_match_a_separate_implementation():
    experience = hmd_dataset("GBRTENW").select("male", (50, 89), (1841, 2013))
    indexes = fit_model(pose_problem(Cbd(), experience, ())).indexes()
    assert indexes[[0, -1]] == pytest.approx(np.array([[-2.68552, 0.075286], [-3.90316, 0.106099]]), rel=1e-5)
