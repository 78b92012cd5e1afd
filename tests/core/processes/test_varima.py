import numpy as np
import pytest
from pydantic import ValidationError

from longevity.core.errors import InputError, NumericalError
from longevity.core.processes.varima import FittedVarima, Varima
from tests.support.arima_series import history_of, pinned_indexes
from tests.support.catalogue import codes

TRUE = FittedVarima(
    constant=[-0.5, 0.3],
    coefficients=[[[0.4, 0.2], [-0.1, -0.3]], [[-0.2, 0], [0.25, 0.1]]],
    covariance=[[1, 0.5], [0.5, 0.8]],
    state=[0] * 6,
)


def test_matches_statsmodels():
    """statsmodels 0.15.0: VAR(differences).fit(5)."""
    fitted = Varima().calibrate(history_of(pinned_indexes())).process
    pairs = [
        (fitted.constant, [-0.2411661007, -1.876054772e-7]),
        (fitted.coefficients[0], [[0.8899127157, 76.29344495], [-1.420829555e-4, 0.02837987756]]),
        (fitted.coefficients[4], [[-0.1373195065, -15.97363857], [-1.990318755e-4, 0.08108374591]]),
        (fitted.covariance, [[1.081892427, 5.979827209e-4], [5.979827209e-4, 1.253528262e-6]]),
        (fitted.expected(10)[-1], [-64.92116838, 8.944207826e-3]),
    ]
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, rtol=1e-8)


def test_recovers_its_parameters_across_gaps():
    values = TRUE.simulate(np.random.default_rng(1), 12_000, 1)[:, :, 0]
    calibrated = Varima(order=(2, 1, 0)).calibrate(history_of(values, np.random.default_rng(2).choice(12_000, 900)))
    for name in ("constant", "coefficients", "covariance"):
        np.testing.assert_allclose(getattr(calibrated.process, name), getattr(TRUE, name), atol=0.05)
    assert not calibrated.warnings


def test_after_a_recent_gap_paths_follow_the_conditional_distribution():
    """Against a regression of later on earlier years, over paths that start before the gap."""
    values, process = pinned_indexes(), Varima(order=(2, 1, 0))
    before = process.calibrate(history_of(values[:117])).process
    after = process.calibrate(history_of(values, [117, 118, 119])).process
    free = before.simulate(np.random.default_rng(0), 6, 200_000)
    design = np.column_stack([np.ones(200_000), free[3].T - values[120]])
    solution = np.linalg.lstsq(design, free[5].T)[0]
    covariance = np.cov((free[5].T - design @ solution).T)
    assert (np.abs(after.expected(2)[-1] - solution[0]) < 0.02 * np.sqrt(np.diag(covariance))).all()
    assert np.cov(after.simulate(np.random.default_rng(1), 2, 200_000)[-1]) == pytest.approx(covariance, rel=0.03)


def test_an_explosive_fit_is_warned_of_or_refused():
    noise, process = 0.01 * np.random.default_rng(0).standard_normal(50), Varima(order=(1, 1, 0))
    assert codes(process.calibrate(history_of(1.1 ** np.arange(50) + noise))) == ["explosive_process"]
    with pytest.raises(NumericalError, match="explosive"):
        process.calibrate(history_of(1.3 ** np.arange(50) + noise))


def test_what_has_no_fit_is_refused():
    with pytest.raises(InputError, match="without a gap"):
        Varima().check(np.flatnonzero(np.arange(200) % 6), 2)
    with pytest.raises(NumericalError, match="follow exactly"):
        Varima().calibrate(history_of(np.outer(pinned_indexes()[:, 0], [1, 2])))


@pytest.mark.parametrize(
    "change",
    [
        {"state": [0] * 4},
        {"state_errors": [[0]]},
        {"covariance": [[1]]},
        {"coefficients": [[[0, 0], [0]]] * 2},
        {"coefficients": [[[2, 0], [0, 0]]] * 2},
    ],
)
def test_an_unsound_document_is_refused(change):
    with pytest.raises(ValidationError):
        FittedVarima(**TRUE.model_dump() | change)
