"""parameter set -> paths -> outputs."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import ConfigDict, Field

from longevity.core.errors import InputError, within_field
from longevity.core.parameter_set import ParameterSet
from longevity.core.projection.outputs.base import Layout
from longevity.core.projection.outputs.life_expectancy import LifeExpectancy
from longevity.core.projection.outputs.registry import AnyOutput
from longevity.core.projection.scenarios import BLOCK_PATHS, Assumptions, Projector, default_age
from longevity.core.projection.tally import Fan, Tally
from longevity.core.schema import Notice, Progress, Seed, ignore_progress, new_seed

_MAX_FIGURES = 3000  # keeps the tallies under 1 GB
_FEWEST_TAIL_PATHS = 10


class Sampling(Assumptions):
    paths: int = Field(default=10_000, ge=1, le=10_000_000)
    seed: Seed | None = None
    """Default: one is drawn, and shown in the job's request."""

    def for_parameters(self, parameters: ParameterSet) -> Self:
        seed = new_seed() if self.seed is None else self.seed
        return super().for_parameters(parameters).model_copy(update={"seed": seed})

    def blocks(self, progress: Progress = ignore_progress) -> Iterator[tuple[int, int]]:
        """Each block's number, and how many of its paths count."""
        for block, start in enumerate(range(0, self.paths, BLOCK_PATHS)):
            progress(start / self.paths)
            yield block, min(BLOCK_PATHS, self.paths - start)


class MonteCarlo(Sampling):
    quantiles: list[Annotated[float, Field(gt=0, lt=1)]] = Field(default=[0.05, 0.5, 0.95], max_length=100)

    def sampling_doubts(self) -> list[Notice]:
        thin = [level for level in self.quantiles if min(level, 1 - level) * self.paths < _FEWEST_TAIL_PATHS]
        message = f"Fewer than {_FEWEST_TAIL_PATHS} paths lie beyond the quantiles {thin}. Use more paths."
        return [Notice(code="few_paths", message=message)] if thin else []


class Simulation(MonteCarlo):
    horizon: int = Field(default=50, ge=1, le=200)
    """Years to report, starting with the one after the last data year."""
    outputs: list[AnyOutput] | None = Field(default=None, min_length=1, max_length=200)
    """Default: period life expectancy at 65, or at the fitted age nearest to it."""
    sample_paths: int = Field(default=0, ge=0, le=100)
    """Return the first so many paths of every output."""

    def for_parameters(self, parameters: ParameterSet) -> Self:
        outputs = self.outputs or [LifeExpectancy(age=default_age(parameters))]
        return super().for_parameters(parameters).model_copy(update={"outputs": outputs})

    def layouts(self, projector: Projector) -> list[Layout]:
        """Raises InputError for anything that can be seen not to work without simulating."""
        layouts = []
        for position, output in enumerate(self.outputs or ()):
            with within_field(f"outputs.{position}"):
                layouts.append(output.layout(projector, self.horizon))
        if (figures := sum(len(layout.years) for layout in layouts)) > _MAX_FIGURES:
            raise InputError(
                f"The outputs hold {figures} figures over their years, and the limit is {_MAX_FIGURES}.",
                field="outputs",
                remedy="Split them over several simulations: with the same seed, the paths are the same.",
            )
        return layouts


class OutputResult(Fan):
    """Repeats the output's own options beside its figures."""

    model_config = ConfigDict(extra="allow")

    type: str
    years: list[int]
    ages: list[int] | None = None
    """For a survival curve, the age reached."""
    sample_paths: list[list[float]] = []


def simulate(
    parameters: ParameterSet, simulation: Simulation, progress: Progress = ignore_progress
) -> tuple[list[OutputResult], list[Notice]]:
    simulation = simulation.for_parameters(parameters)
    assert simulation.outputs is not None and simulation.seed is not None
    projector = Projector(parameters, simulation)
    layouts = simulation.layouts(projector)
    years = max(layout.years_needed for layout in layouts)
    tallies: list[Tally] = []
    samples = []
    doubts = [*simulation.sampling_doubts(), *projector.doubts(max(layout.oldest_age for layout in layouts))]
    for block, count in simulation.blocks(progress):
        scenarios = projector.block(simulation.seed, block, years)
        for position, output in enumerate(simulation.outputs):
            values = output.evaluate(scenarios, simulation.horizon)[:, :count]
            if block == 0:
                tallies.append(Tally(values, simulation.paths))
                samples.append(values[:, : simulation.sample_paths].T.tolist())
                doubts += output.doubts(scenarios, simulation.horizon)
            tallies[position].add(values)
    results = [
        OutputResult(
            **output.options(projector),
            **dict(tally.fan(simulation.quantiles)),
            years=layout.years.tolist(),
            ages=None if layout.ages is None else layout.ages.tolist(),
            sample_paths=sample,
        )
        for output, layout, tally, sample in zip(simulation.outputs, layouts, tallies, samples, strict=True)
    ]
    return results, doubts
