import numpy as np

from benchmarks.data import england_and_wales
from benchmarks.measure import Peer, Result, timed
from benchmarks.peers import pystmomo, pystmomo_lee_carter, run_r
from longevity.core.calibration import Calibration, calibrate
from longevity.core.models.bootstrap import Bootstrap
from longevity.core.models.fitting import ModelFit, fit_model
from longevity.core.models.presets.lee_carter import LeeCarter
from longevity.core.models.presets.plat import Plat
from longevity.core.processes.random_walk import RandomWalk

DEFAULT = Calibration(sex="male", years=(1841, 2013))
LEE_CARTER = Calibration(sex="male", ages=(0, 100), years=(1961, 2011), model=LeeCarter(), process=RandomWalk())
_SAMPLES = 1000


def _timed_fit(request: Calibration) -> tuple[float, ModelFit]:
    dataset = england_and_wales()
    fit_model(request.pose(dataset))  # compiles
    return timed(lambda: fit_model(request.pose(dataset)))


def lee_carter() -> Result:
    """Fit Lee-Carter to England and Wales males, ages 0-100, 1961-2011."""
    seconds, fit = _timed_fit(LEE_CARTER)

    def peer() -> Peer:
        name, _ = pystmomo()
        their_seconds, theirs = timed(lambda: pystmomo_lee_carter(fit.problem.experience))
        gap = np.abs(theirs.fitted_rates / np.exp(fit.terms.eta) - 1).max()
        return Peer(name, their_seconds, gap < 1e-3, f"fitted rates within a share of {gap:.1e}")

    return Result(seconds, f"deviance {fit.summary().deviance:.3f}", peer)


def plat() -> Result:
    """Fit Plat's model to England and Wales males, ages 20-89, 1961-2011, with 3 cohorts clipped."""
    seconds, fit = _timed_fit(LEE_CARTER.model_copy(update={"ages": (20, 89), "model": Plat(clip_cohorts=3)}))
    deviance = fit.summary().deviance

    def gnm() -> Peer:
        experience, cells = fit.problem.experience, np.nonzero(fit.problem.weights)
        labels = {"age": experience.ages[cells[0]], "year": experience.years[cells[1]]}
        counts = {"deaths": experience.deaths[cells], "exposure": experience.exposures[cells]}
        name, their_seconds, (theirs,) = run_r("gnm", labels | counts)
        return Peer(name, their_seconds, abs(theirs / deviance - 1) < 1e-6, f"deviance {theirs:.3f}")

    return Result(seconds, f"deviance {deviance:.3f}", gnm)


def bootstrap() -> Result:
    """Refit that Lee-Carter model to 1,000 bootstrap samples, each with its random walk."""
    dataset = england_and_wales()
    request = LEE_CARTER.model_copy(update={"bootstrap": Bootstrap(samples=_SAMPLES, seed=1)})
    calibrate(dataset, LEE_CARTER)  # compiles
    seconds, parameters = timed(lambda: calibrate(dataset, request))

    def peer() -> Peer:
        name, module = pystmomo()
        fit = pystmomo_lee_carter(request.pose(dataset).experience)
        their_seconds, theirs = timed(lambda: module.semiparametric_bootstrap(fit, nboot=_SAMPLES, seed=1))
        ours = np.std([sample.surface.loadings[0] for sample in parameters.samples], axis=0)
        gap = np.abs(np.std([refit.bx[:, 0] for refit in theirs.fits], axis=0) / ours - 1).max()
        # The ratio of two estimated standard deviations has a standard error of 1 / sqrt(samples).
        agrees = len(theirs.fits) == len(parameters.samples) and gap < 5 / np.sqrt(_SAMPLES)
        return Peer(name, their_seconds, agrees, f"standard errors of b(x) within {gap:.0%}; it fits no random walks")

    return Result(seconds, f"{len(parameters.samples)} usable samples", peer)


def calibration() -> Result:
    """The default calibration, CBD with trend changes, of England and Wales males, 1841-2013."""
    dataset = england_and_wales()
    calibrate(dataset, DEFAULT)  # compiles
    seconds, parameters = timed(lambda: calibrate(dataset, DEFAULT))
    changes = [str(len(index.trend.change_years)) for index in parameters.indexes if index.trend]
    return Result(seconds, f"{' and '.join(changes)} trend changes")
