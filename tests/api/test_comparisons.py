import numpy as np
import pytest

WALK = {"type": "random_walk"}
COMMON = {"dataset": "synthetic", "sex": "male", "years": [1970, 2019]}


def test_candidates_stand_side_by_side_and_a_failure_loses_no_other(api):
    candidates = [
        {"name": "broken", "model": {"type": "apc", "clip_cohorts": 60}},
        {},
        {"model": {"type": "lee_carter"}, "process": WALK},
        {"model": {"type": "m6"}, "process": WALK},
        {"model": {"type": "cbd", "likelihood": "binomial"}, "process": WALK},
    ]
    job = api.run("comparisons", **COMMON, candidates=candidates, paths=500, horizon=10)
    broken, cbd, lee_carter, clipped, binomial = job["result"]["candidates"]
    assert "Too few years" in broken["error"]["message"]
    assert "candidate_failed" in [warning["code"] for warning in job["warnings"]]
    assert cbd["model_ranking"]["bic_above_best"] == 0, "the synthetic data is CBD"
    assert lee_carter["model_ranking"]["bic_above_best"] == pytest.approx(lee_carter["fit"]["bic"] - cbd["fit"]["bic"])
    assert clipped["model_ranking"] is binomial["model_ranking"] is None
    alone = api.run(
        "simulations", parameter_set=cbd["parameter_set"], paths=500, horizon=10, seed=job["request"]["seed"]
    )
    (fan,) = alone["result"]["outputs"]
    assert cbd["outputs"][0]["band_width"] == np.subtract(fan["quantiles"]["0.95"], fan["quantiles"]["0.05"]).tolist()
    widths = [each["outputs"][0]["band_width"][-1] for each in (cbd, lee_carter, clipped, binomial)]
    assert job["result"]["model_risk"][0]["widest_band"][-1] == max(widths)


def test_a_comparison_in_which_nothing_can_work_is_refused(api):
    assert api.refusal("comparisons", **COMMON, ages=[10, 89])["field"] == "ages"
    assert (
        api.refusal("comparisons", **COMMON, outputs=[{"type": "life_expectancy", "age": 20}])["field"]
        == "outputs.0.age"
    )
    assert api.refusal("comparisons", **COMMON, candidates=[{"model": {"type": "apc", "clip_cohorts": 60}}])["remedy"]
