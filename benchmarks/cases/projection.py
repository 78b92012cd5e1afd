from functools import partial

import numpy as np

from benchmarks.cases.fitting import DEFAULT, LEE_CARTER
from benchmarks.data import england_and_wales
from benchmarks.measure import Peer, Result, in_new_process, peak_memory, timed
from benchmarks.peers import pystmomo, pystmomo_lee_carter
from longevity.core.arrays import Floats, inclusive
from longevity.core.calibration import calibrate
from longevity.core.parameter_set import ParameterSet
from longevity.core.projection.outputs.life_expectancy import LifeExpectancy
from longevity.core.projection.scenarios import Projector
from longevity.core.projection.simulation import MonteCarlo, Simulation, simulate

_HORIZON = 50


def million_paths() -> Result:
    """A million paths over 50 years of period life expectancy at 60, from the default calibration."""
    parameters = calibrate(england_and_wales(), DEFAULT)
    simulate(parameters, _life_expectancies(2))  # compiles here, or the compiler's memory would be the peak
    return in_new_process(partial(_million_paths, parameters))


def _life_expectancies(paths: int) -> Simulation:
    return Simulation(paths=paths, horizon=_HORIZON, seed=1, outputs=[LifeExpectancy(age=60)])


def _million_paths(parameters: ParameterSet) -> Result:
    simulate(parameters, _life_expectancies(2))  # loads the kernels
    seconds, ((fan,), _) = timed(lambda: simulate(parameters, _life_expectancies(1_000_000)))
    return Result(seconds, f"mean {fan.mean[-1]:.2f} in {fan.years[-1]}; peak memory {peak_memory()}")


def death_probabilities() -> Result:
    """Lee-Carter death probabilities for 10,000 paths, 50 years and ages 55-89, all held in memory."""
    dataset, ages = england_and_wales(), (55, 89)
    request, sampling = LEE_CARTER.model_copy(update={"ages": ages}), MonteCarlo(paths=10_000)
    parameters = calibrate(dataset, request)
    cell_ages, cell_steps = np.repeat(inclusive(ages), _HORIZON), np.tile(np.arange(_HORIZON), len(inclusive(ages)))

    def cube() -> Floats:
        """(ages x years, paths)"""
        projector, out, done = Projector(parameters, sampling), np.empty((len(cell_ages), sampling.paths)), 0
        for block, count in sampling.blocks():
            survival = projector.block(1, block, _HORIZON).survival(cell_ages, cell_steps)
            np.subtract(1, survival[:, :count], out=out[:, done : done + count])
            done += count
        return out

    cube()  # compiles
    seconds, ours = timed(cube)

    def peer() -> Peer:
        name, module = pystmomo()
        fit = pystmomo_lee_carter(request.pose(dataset).experience)
        their_seconds, paths = timed(lambda: module.simulate(fit, nsim=sampling.paths, h=_HORIZON, seed=1))
        theirs = -np.expm1(-paths.rates.reshape(ours.shape))  # it stops at central rates, so this is not timed
        mean_gap = np.abs((theirs.mean(axis=1) - ours.mean(axis=1)) / ours.std(axis=1)).max()
        spread_gap = np.abs(theirs.std(axis=1) / ours.std(axis=1) - 1).max()
        evidence = f"means within {mean_gap:.3f} standard deviations, and those within {spread_gap:.1%}"
        # About five standard errors each.
        return Peer(name, their_seconds, mean_gap < 0.07 and spread_gap < 0.05, evidence)

    return Result(seconds, peer=peer)
