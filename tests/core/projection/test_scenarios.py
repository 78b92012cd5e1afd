from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, logit

from longevity.core.calibration import Calibration, calibrate
from longevity.core.models.likelihood import central_rates
from longevity.core.projection.scenarios import Assumptions, Projector
from tests.support.catalogue import MODEL_TYPES, codes

AGES = np.arange(60, 90)


def fitted(dataset, name):
    request = Calibration(
        sex="male", ages=(60, 89), years=(1980, 2019), model={"type": name}, process={"type": "random_walk"}
    )
    return calibrate(dataset, request)


@pytest.mark.parametrize("name", MODEL_TYPES)
def test_the_kernels_agree_with_the_models_formula_and_kannisto(synthetic, name):
    parameters = fitted(synthetic, name)
    central = Projector(parameters, Assumptions(closure={"method": "kannisto"})).central(80)
    predictor = parameters.surface.predictor(AGES, np.arange(2020, 2100), parameters.process.expected(80))
    for step in (0, 15):
        rates = central_rates(predictor[:, step], parameters.surface.link)
        older = expit(np.polyval(np.polyfit(AGES[-10:], logit(rates[-10:]), 1), np.arange(90, 120)))
        survival = central.survival(np.arange(60, 121), np.full(61, step))[:, 0]
        assert survival == pytest.approx([*np.exp(-rates), *np.exp(-older), 0], rel=1e-9)
    diagonal = central_rates(predictor[np.arange(30), np.arange(30) + 50], parameters.surface.link)
    assert central.survival(AGES, np.arange(30) + 50)[:, 0] == pytest.approx(np.exp(-diagonal), rel=1e-9)


@pytest.mark.parametrize("name", ["lee_carter", "renshaw_haberman", "cbd"])
def test_every_simulated_path_follows_the_models_formula(synthetic, name):
    parameters = fitted(synthetic, name)
    surface, block = (
        parameters.surface,
        Projector(parameters, Assumptions(closure={"method": "kannisto"})).block(1, 0, 50),
    )
    for step in (0, 49):
        predictor = np.transpose(surface.loadings) @ block.indexes[step] + np.c_[surface.age_level or [0.0]]
        if surface.cohort:
            predictor += np.c_[surface.cohort.loading] * block.cohorts[step + 89 - AGES]
        rates = central_rates(predictor, surface.link)
        slope, level = np.polyfit(AGES[-10:] - 89, logit(rates[-10:]), 1)
        older = expit(level + np.maximum(slope, 0) * np.c_[1:31])
        survival = block.survival(np.arange(60, 120), np.full(60, step))
        np.testing.assert_allclose(-np.log(survival), np.vstack([rates, older]), rtol=1e-12, atol=1e-15)


def test_clipped_and_unborn_cohorts_are_random_and_fitted_ones_are_not(synthetic):
    block = Projector(fitted(synthetic, "apc"), Assumptions()).block(1, 0, 20)
    born = np.arange(2020 - 89, 2040 - 60)
    assert ((np.ptp(block.cohorts, axis=1) > 0) == (born > 2019 - 60 - 3)).all()


@pytest.mark.parametrize("name", ["cbd", "lee_carter", "plat"])
def test_observed_jump_off_starts_from_the_data_but_never_from_zero(synthetic, name):
    deaths = synthetic.deaths.copy()
    deaths[:, 20, -1] = 0
    parameters = fitted(replace(synthetic, deaths=deaths), name)
    projectors = [Projector(parameters, Assumptions(jump_off=start)) for start in ("fitted", "observed")]
    plain, shifted = (-np.log(p.central(1).survival(AGES, np.zeros(30, int))[:, 0]) for p in projectors)
    observed = deaths[1, 10:40, -1] / synthetic.exposures[1, 10:40, -1]
    ratios = np.where(observed > 0, observed / np.array(parameters.fitted_rates().m)[:, -1], 1)
    assert shifted / plain == pytest.approx(ratios, rel=5e-3)
    assert codes(projectors[1].doubts(89)) == ["jump_off_without_deaths"]
