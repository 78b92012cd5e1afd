from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from longevity.core.calibration import Calibration, calibrate
from longevity.core.models.bootstrap import deaths_with_residuals
from longevity.core.models.likelihood import Binomial, Poisson
from longevity.core.projection.simulation import Simulation, simulate
from tests.support.catalogue import MODEL_TYPES

SMALL = {"sex": "male", "ages": (60, 79), "years": (1990, 2009), "process": {"type": "random_walk"}}


@given(st.integers(0, 10**6), st.sampled_from([Poisson, Binomial]))
def test_residuals_turn_back_into_their_deaths(seed, family):
    generator = np.random.default_rng(seed)
    exposures, eta = 10 ** generator.uniform(0.5, 6, (8, 8)), generator.uniform(-7, 0, (8, 8))
    deaths = np.minimum(generator.poisson(exposures * np.exp(eta) * generator.uniform(0.5, 1.5, (8, 8))), exposures)
    likelihood = family("logit", deaths, exposures, np.ones((8, 8)))
    assert deaths_with_residuals(likelihood, eta, likelihood.residuals(eta)) == pytest.approx(
        deaths, rel=1e-5, abs=1e-4
    )
    assert (deaths_with_residuals(likelihood, eta, np.full((8, 8), -1e4)) == 0).all()


@pytest.mark.parametrize("likelihood", ["poisson", "binomial"])
@pytest.mark.parametrize("kind", ["semiparametric", "residual"])
def test_the_spread_of_samples_is_the_estimates_standard_error(synthetic, kind, likelihood):
    bootstrap = {"type": kind, "samples": 300, "seed": 1}
    parameters = calibrate(
        synthetic, Calibration(**SMALL, model={"type": "cbd", "likelihood": likelihood}, bootstrap=bootstrap)
    )
    deaths = synthetic.select("male", (60, 79), (2009, 2009)).deaths[:, 0]
    design = np.array(parameters.surface.loadings)
    errors = np.sqrt(np.diag(np.linalg.inv(design * deaths @ design.T)))
    starts = np.array([sample.process.start for sample in parameters.samples])
    assert starts.std(axis=0) == pytest.approx(errors, rel=0.15)
    assert (np.abs(starts.mean(axis=0) - parameters.process.start) < 0.25 * errors).all()


@pytest.mark.parametrize("name", MODEL_TYPES)
def test_every_model_bootstraps_repeatably(synthetic, name):
    request = Calibration(**SMALL, model={"type": name}, bootstrap={"samples": 3, "seed": 5})
    parameters = calibrate(synthetic, request)
    assert len({sample.model_dump_json() for sample in parameters.samples}) == 3
    assert calibrate(synthetic, request) == parameters


def test_paths_take_turns_among_the_samples(synthetic):
    small = replace(synthetic, deaths=np.round(synthetic.deaths / 100), exposures=synthetic.exposures / 100)
    parameters = calibrate(
        small, Calibration(**SMALL, model={"type": "lee_carter"}, bootstrap={"samples": 5, "seed": 1})
    )
    calm = [
        s.model_copy(update={"process": s.process.model_copy(update={"covariance": [[0.0]]})})
        for s in parameters.samples
    ]
    request = Simulation(paths=2000, horizon=1, sample_paths=48, outputs=[{"type": "death_probability", "age": 60}])
    (result,), _ = simulate(parameters.model_copy(update={"samples": calm}), request)
    own = [
        -np.expm1(-np.exp(s.surface.age_level[0] + s.surface.loadings[0][0] * s.process.expected(1)[0, 0]))
        for s in calm
    ]
    assert np.ravel(result.sample_paths) == pytest.approx(np.repeat([*own, own[0]], 8))
    assert result.mean[0] == pytest.approx(np.mean(own))
