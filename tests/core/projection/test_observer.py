from dataclasses import replace

import numpy as np
import pytest

from longevity.core.calibration import Calibration, calibrate
from longevity.core.errors import InputError
from longevity.core.projection.observer import Observer, TrendEstimator, best_memory
from longevity.core.projection.scenarios import Assumptions, Projector
from longevity.core.projection.simulation import Simulation, simulate
from studies.published import amt_emt


def paths_of(parameters, *outputs):
    results, _ = simulate(parameters, Simulation(paths=5, seed=1, horizon=30, sample_paths=5, outputs=outputs))
    return [np.array(result.sample_paths) for result in results]


@pytest.mark.parametrize("estimator", [{"memory": [1.5]}, {"window": 8}])
def test_the_estimate_is_a_plain_regression_on_what_was_seen(synthetic, estimator):
    parameters = calibrate(synthetic, Calibration(sex="male", exclude_years=[2018, 2019]))
    trend = {"type": "estimated_trend", "estimator": estimator | {"anchor": "history"}}
    index, estimated = paths_of(parameters, {"type": "index"}, trend)
    years = np.r_[1900:2018, 2020:2023]
    weights = (1 + 1 / 1.5) ** (years - 2022.0) if "memory" in estimator else (years >= 2013) * 1.0
    seen = np.r_[parameters.index_values()[:118, 0], index[0, :3]]
    assert estimated[0, 2] == pytest.approx(np.polyfit(years, seen, 1, w=np.sqrt(weights))[0])


def test_both_anchors_agree_once_the_history_is_forgotten(parameters):
    trends = [
        {"type": "estimated_trend", "estimator": {"window": 10, "anchor": each}} for each in ("central", "history")
    ]
    central, history = paths_of(parameters, *trends)
    assert central[:, 9:] == pytest.approx(history[:, 9:])


@pytest.mark.parametrize("bootstrap", [None, {"samples": 2, "seed": 1}])
def test_the_actual_trend_lies_under_the_same_paths(synthetic, bootstrap):
    process = {"type": "trend_change", "noise_covariance": [[0, 0], [0, 0]]}
    parameters = calibrate(
        synthetic, Calibration(sex="male", process=process, bootstrap=bootstrap, exclude_years=[2019])
    )
    error = {"type": "life_expectancy_error", "estimator": {"window": 2}}
    index, actual, errors = paths_of(parameters, {"type": "index"}, {"type": "actual_trend"}, error)
    assert np.diff(index) == pytest.approx(actual[:, 1:]) and np.ptp(actual) > 0
    assert errors[:, 1:] == pytest.approx(0, abs=1e-9), "without noise, two years give the trend away"


def test_a_view_uses_nothing_from_later_years_or_cohorts(synthetic):
    parameters = calibrate(synthetic, Calibration(sex="male", years=(1960, 2019), model={"type": "plat"}))
    projector = Projector(parameters, Assumptions())
    observer, paths = Observer(projector, TrendEstimator(memory=[2])), projector.block(1, 0, 40)
    unseen = np.arange(2020 - 89, 2060 - 50)[:, None] > parameters.surface.cohort.last_cohort + 5
    altered = replace(
        paths, indexes=paths.indexes + (np.arange(40) >= 5)[:, None, None], cohorts=paths.cohorts + unseen
    )
    one, other, later = observer.view(paths, 5), observer.view(altered, 5), observer.view(altered, 6)
    assert (one.indexes == other.indexes).all() and (one.cohorts == other.cohorts).all()
    assert np.abs(later.cohorts - observer.view(paths, 6).cohorts).max() == pytest.approx(1)


def test_a_process_without_an_actual_trend_says_so(synthetic):
    parameters = calibrate(synthetic, Calibration(sex="male", process={"type": "garch"}))
    with pytest.raises(InputError, match="no trend apart"):
        paths_of(parameters, {"type": "actual_trend"})
    assert paths_of(parameters, {"type": "life_expectancy_error"})[0].std() > 0


def test_the_papers_parameters_give_a_separate_implementations_figures():
    parameters = amt_emt.with_uncorrelated_noise(amt_emt.from_table_2())
    assert best_memory(parameters.process) == pytest.approx([1.22, 2.04], rel=0.03)
    assert amt_emt.estimation_errors(parameters, 60_000) == pytest.approx([5.21, 10.51, 6.20, 12.70], rel=0.05)
