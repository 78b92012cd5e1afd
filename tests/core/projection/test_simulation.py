import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit
from scipy.stats import norm

from longevity.core.calibration import Calibration, calibrate
from longevity.core.errors import InputError
from longevity.core.processes.random_walk import FittedRandomWalk
from longevity.core.projection.simulation import Simulation, simulate

INDEXES = [{"type": "index", "index": "level"}, {"type": "index", "index": 2}]


def outputs(parameters, *wanted, **options):
    return simulate(parameters, Simulation(**{"seed": 1, "paths": 200, **options}, outputs=wanted))[0]


def walking(parameters, start, drift=(0, 0), variances=(0, 0)):
    process = FittedRandomWalk(start=start, drift=drift, covariance=np.diag(variances).tolist())
    return parameters.model_copy(update={"process": process})


@pytest.mark.parametrize("basis", ["period", "cohort"])
@pytest.mark.parametrize(("age", "to_age"), [(60, None), (60, 90), (63, 64), (95, 121), (120, None)])
def test_every_output_equals_a_plain_life_table_on_the_index_paths(parameters, basis, age, to_age):
    level, slope = (np.array(o.sample_paths) for o in outputs(parameters, *INDEXES, horizon=70, sample_paths=3))
    cell = {"age": age, "basis": basis, "to_age": to_age}
    expectancy, curve, probability = outputs(
        parameters,
        {"type": "life_expectancy", **cell},
        {"type": "survival", "year": 2024, **cell},
        {"type": "death_probability", "age": age},
        horizon=5,
        sample_paths=3,
    )
    for path in range(3):
        alive, lived, survivors = 1.0, 0.0, []
        for x in range(age, to_age or 121):
            step = 4 + (x - age) * (basis == "cohort")
            q = 1.0 if x == 120 else expit(level[path, step] + (x - 69.5) * slope[path, step])
            if x == age:
                assert probability.sample_paths[path][4] == pytest.approx(q, rel=1e-11)
            lived += alive * (1 - q / 2)
            alive *= 1 - q
            survivors.append(alive)
        assert expectancy.sample_paths[path][4] == pytest.approx(lived, rel=1e-11)
        assert curve.sample_paths[path] == pytest.approx(survivors, rel=1e-9)
    assert curve.ages == list(range(age + 1, (to_age or 121) + 1))


def test_constant_mortality_gives_the_geometric_life_expectancy(parameters):
    (result,) = outputs(
        walking(parameters, (np.log(0.1 / 0.9), 0)), {"type": "life_expectancy", "age": 60, "to_age": 90}
    )
    assert result.mean == pytest.approx([0.95 * (1 - 0.9**30) / 0.1] * 50)
    assert result.quantiles["0.05"] == pytest.approx(result.mean)


@pytest.mark.parametrize("paths", [15_000, 150_000])
def test_quantiles_of_a_random_walk_lie_within_their_monte_carlo_error(parameters, paths):
    walk = walking(parameters, (-3, 0.1), (-0.02, 0), (4e-4, 0))
    (q,) = outputs(
        walk, {"type": "death_probability", "age": 70}, paths=paths, horizon=25, quantiles=[0.005, 0.5, 0.95]
    )
    for level, values in q.quantiles.items():
        exact = expit(-3.5 + 0.05 + 0.1 * norm.ppf(float(level)))
        assert abs(values[-1] - exact) < 3.5 * q.monte_carlo_error.quantiles[level][-1]


def test_paths_depend_on_the_seed_alone(parameters):
    (few,) = outputs(parameters, INDEXES[0], paths=7, horizon=5, sample_paths=7)
    many, _ = outputs(parameters, INDEXES[0], {"type": "survival"}, paths=3000, horizon=30, sample_paths=7)
    (other,) = outputs(parameters, INDEXES[0], seed=2, paths=7, horizon=5, sample_paths=7)
    assert few.sample_paths == [path[:5] for path in many.sample_paths] != other.sample_paths


@given(st.floats(-2000, 2000), st.floats(-300, 300), st.sampled_from(["kannisto", "logit_linear", "constant"]))
def test_wild_paths_still_give_a_valid_life_table(parameters, level, slope, method):
    wild = walking(parameters, (level, slope), variances=(1, 0.01))
    wanted = [{"type": "life_expectancy", "basis": basis} for basis in ("period", "cohort")]
    *expectancies, curve = outputs(
        wild, *wanted, {"type": "survival"}, horizon=2, sample_paths=20, closure={"method": method}
    )
    for expectancy in expectancies:
        assert 0.5 - 1e-12 <= np.min(expectancy.sample_paths) <= np.max(expectancy.sample_paths) <= 55.5 + 1e-12
    assert (np.diff(curve.sample_paths, prepend=1, append=0) <= 0).all()


def test_closures_follow_their_definitions(parameters):
    fixed, top = walking(parameters, (-3.5, 0.1)), np.arange(80, 90)
    rates = np.log1p(np.exp(-3.5 + 0.1 * (top - 69.5)))
    kannisto = expit(np.polyval(np.polyfit(top, np.log(rates / (1 - rates)), 1), 105))
    for method, rate in {"kannisto": kannisto, "constant": rates[-1], "logit_linear": np.log1p(np.exp(0.05))}.items():
        at_105, at_110 = outputs(
            fixed,
            *({"type": "death_probability", "age": age} for age in (105, 110)),
            closure={"method": method, "last_age": 110},
        )
        assert (at_105.mean[0], at_110.mean[0]) == pytest.approx((1 - np.exp(-rate), 1))


def test_doubtful_requests_are_warned_of(synthetic):
    young = calibrate(synthetic, Calibration(sex="male", ages=(50, 64)))
    assert [w.code for w in simulate(young, Simulation(paths=50, horizon=5))[1]] == ["few_paths", "long_extrapolation"]


@pytest.mark.parametrize(
    ("output", "field"),
    [
        ({"type": "life_expectancy", "age": 49}, "age"),
        ({"type": "life_expectancy", "age": 60, "to_age": 60}, "to_age"),
        ({"type": "death_probability", "age": 121}, "age"),
        ({"type": "survival", "year": 2019}, "year"),
        ({"type": "index", "index": 3}, "index"),
    ],
)
def test_an_impossible_output_names_its_field(parameters, output, field):
    with pytest.raises(InputError) as raised:
        outputs(parameters, INDEXES[0], output)
    assert raised.value.field == f"outputs.1.{field}"
