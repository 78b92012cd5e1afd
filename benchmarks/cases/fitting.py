from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.data import england_and_wales
from benchmarks.measure import Peer, Row, side_by_side, timed
from benchmarks.peers import pystmomo_lee_carter, python_peer, run_r
from longevity.core.calibration import Calibration, calibrate
from longevity.core.models.bootstrap import Bootstrap
from longevity.core.models.fitting import ModelFit, fit_model
from longevity.core.models.presets.lee_carter import LeeCarter
from longevity.core.models.presets.plat import Plat
from longevity.core.processes.random_walk import RandomWalk

DEFAULT = Calibration(sex="male", years=(1841, 2013))
LEE_CARTER = Calibration(sex="male", ages=(0, 100), years=(1961, 2011), model=LeeCarter(), process=RandomWalk())
_SAMPLES = 1000


def lee_carter() -> Iterator[Row]:
    """Fit Lee-Carter to England and Wales males, ages 0-100, 1961-2011."""
    fit, work = _fit(LEE_CARTER), "Lee-Carter, 101 ages by 51 years"

    def pystmomo() -> Peer:
        name, _ = python_peer("pyStMoMo")
        seconds, theirs = timed(lambda: pystmomo_lee_carter(fit.problem.experience))
        gap = np.abs(theirs.fitted_rates / np.exp(fit.terms.eta) - 1).max()
        return Peer(name, seconds, gap < 1e-3, f"fitted rates within {gap:.0e} relative")

    yield side_by_side(work, partial(_fit, LEE_CARTER), pystmomo, target=10)
    yield side_by_side(work, partial(_fit, LEE_CARTER), partial(_gnm, "lee_carter", fit))


def plat() -> Iterator[Row]:
    """Fit Plat's model to England and Wales males, ages 20-89, 1961-2011, with 3 cohorts clipped."""
    fit = partial(_fit, LEE_CARTER.model_copy(update={"ages": (20, 89), "model": Plat(clip_cohorts=3)}))
    yield side_by_side("Plat, 70 ages by 51 years", fit, partial(_gnm, "plat", fit()), target=50)


def bootstrap() -> Iterator[Row]:
    """Refit that Lee-Carter model to 1,000 bootstrap samples, each with its random walk."""
    dataset = england_and_wales()
    request = LEE_CARTER.model_copy(update={"bootstrap": Bootstrap(samples=_SAMPLES, seed=1)})
    samples = calibrate(dataset, request).samples

    def pystmomo() -> Peer:
        name, module = python_peer("pyStMoMo")
        fit = pystmomo_lee_carter(request.pose(dataset).experience)
        seconds, theirs = timed(lambda: module.semiparametric_bootstrap(fit, nboot=_SAMPLES, seed=1))
        ours = np.std([sample.surface.loadings[0] for sample in samples], axis=0)
        gap = np.abs(np.std([refit.bx[:, 0] for refit in theirs.fits], axis=0) / ours - 1).max()
        # The ratio of two estimated standard deviations has a standard error of 1 / sqrt(samples).
        agrees = len(theirs.fits) == len(samples) and gap < 5 / np.sqrt(_SAMPLES)
        return Peer(name, seconds, agrees, f"standard errors of b(x) within {gap:.0%}")

    yield side_by_side(f"{_SAMPLES:,} bootstrap refits of Lee-Carter", lambda: calibrate(dataset, request), pystmomo)


def calibration() -> Iterator[Row]:
    """The default calibration, CBD with trend changes, of England and Wales males, 1841-2013."""
    dataset = england_and_wales()
    calibrate(dataset, DEFAULT)  # compiles
    yield Row("the default calibration, on 173 years", timed(lambda: calibrate(dataset, DEFAULT))[0])


def _fit(request: Calibration) -> ModelFit:
    return fit_model(request.pose(england_and_wales()))


def _gnm(script: str, fit: ModelFit) -> Peer:
    experience, cells = fit.problem.experience, np.nonzero(fit.problem.weights)
    labels = {"age": experience.ages[cells[0]], "year": experience.years[cells[1]]}
    counts = {"deaths": experience.deaths[cells], "exposure": experience.exposures[cells]}
    name, seconds, (deviance,) = run_r("gnm", script, labels | counts)
    gap = abs(deviance / fit.summary().deviance - 1)
    return Peer(name, seconds, gap < 1e-6, f"deviance within {gap:.0e} relative")
