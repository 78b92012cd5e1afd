"""dataset -> model fit -> process -> parameter set."""

from contextlib import suppress
from typing import Self

import numpy as np
from pydantic import Field

from longevity.core.arrays import nullable, spell_runs
from longevity.core.data.grid import Dataset
from longevity.core.errors import InputError, NumericalError
from longevity.core.models.bootstrap import Bootstrap
from longevity.core.models.fitting import ModelFit, fit_model
from longevity.core.models.presets.cbd import Cbd
from longevity.core.models.problem import Problem, pose_problem
from longevity.core.models.registry import AnyModel
from longevity.core.parameter_set import Dynamics, ParameterSet, PeriodIndex, Source
from longevity.core.plausibility import doubts_about
from longevity.core.processes.base import IndexHistory, Process
from longevity.core.processes.registry import AnyProcess
from longevity.core.processes.trend_change import TrendChange
from longevity.core.schema import AgeRange, Notice, Progress, Schema, Sex, Year, YearRange, ignore_progress, part_of
from longevity.version import VERSION

DEFAULT_AGES = (50, 89)
PANDEMIC_YEARS = (2020, 2021, 2022)
_UNSOUND = ("explosive_process", "process_not_converged")


class Selection(Schema):
    """The part of a dataset to fit."""

    sex: Sex
    ages: AgeRange | None = None
    """Default: 50 to 89, as far as the data goes."""
    years: YearRange | None = None
    """Default: all."""
    exclude_years: list[Year] | None = Field(default=None, max_length=1000)
    """Years that get no weight. Default: 2020 to 2022. An empty list keeps every year."""

    def with_defaults(self, dataset: Dataset) -> tuple[Self, list[Notice]]:
        """Fill in what depends on the data. The warnings are about those choices."""
        ages = self.ages or (max(DEFAULT_AGES[0], dataset.ages[0]), min(DEFAULT_AGES[1], dataset.ages[1]))
        if ages[0] > ages[1]:
            raise InputError(
                f"The dataset holds ages {dataset.ages[0]} to {dataset.ages[1]}, and none of the default ones.",
                field="ages",
                remedy="Give the ages to fit.",
            )
        years = self.years or dataset.years
        asked = set(PANDEMIC_YEARS if self.exclude_years is None else self.exclude_years)
        excluded = sorted(year for year in asked if years[0] <= year <= years[1])
        warnings = []
        if self.exclude_years is None and excluded:
            message = (
                f"By default the pandemic years in the data ({spell_runs(excluded)}) carry no weight, or they "
                "would become the trend. Set exclude_years to [] to keep them."
            )
            warnings.append(Notice(code="pandemic_years_excluded", message=message))
        kept = [year for year in PANDEMIC_YEARS if years[0] <= year <= years[1] and year not in asked]
        if self.exclude_years and kept:
            message = (
                f"A list of your own replaces the default, so the pandemic years {spell_runs(kept)} have full weight "
                f"and may become the trend. To leave them out too, set exclude_years to {sorted(excluded + kept)}."
            )
            warnings.append(Notice(code="pandemic_years_included", message=message))
        if self.exclude_years and (outside := asked - set(excluded)):
            message = f"exclude_years names {spell_runs(outside)}, outside the fitted years {years[0]}-{years[1]}."
            warnings.append(Notice(code="excluded_years_outside_range", message=message))
        return self.model_copy(update={"ages": ages, "years": years, "exclude_years": excluded}), warnings


class Calibration(Selection):
    model: AnyModel = Cbd()
    process: AnyProcess = TrendChange()
    bootstrap: Bootstrap | None = None

    def with_defaults(self, dataset: Dataset) -> tuple[Self, list[Notice]]:
        chosen, warnings = super().with_defaults(dataset)
        return chosen.model_copy(update={"bootstrap": self.bootstrap and self.bootstrap.seeded()}), warnings

    def pose(self, dataset: Dataset) -> Problem:
        """Raises InputError for anything that can be seen not to work without fitting."""
        chosen, _ = self.with_defaults(dataset)
        experience = dataset.select(chosen.sex, chosen.ages, chosen.years)
        problem = pose_problem(self.model, experience, chosen.exclude_years or ())
        self.process.check(experience.years[problem.fitted_years], len(problem.structure.loadings))
        return problem

    def fit_cost(self, dataset: Dataset) -> float:
        """Roughly the seconds on one core for one fit, of which a bootstrap has many."""
        problem = self.pose(dataset)
        structure = problem.structure
        on_ridge = structure.cohort is not None and bool(structure.estimated_loadings)
        per_cell = 3e-4 if on_ridge else 3e-6 if structure.cohort else 1e-6
        return problem.weights.size * per_cell + len(structure.loadings) * self.process.seconds_per_index


def index_history(fit: ModelFit) -> IndexHistory:
    problem = fit.problem
    return IndexHistory(
        names=list(problem.structure.loadings),
        years=problem.axes.years[problem.fitted_years],
        values=fit.terms.k.T[problem.fitted_years],
        effects=np.sqrt(np.mean(fit.terms.b**2, axis=0)),
    )


class Sample(Dynamics):
    unsound: bool


def calibrate(
    dataset: Dataset,
    calibration: Calibration,
    progress: Progress = ignore_progress,
    samples: list[Sample] | None = None,
) -> ParameterSet:
    """`samples` are the bootstrap's, if they were drawn elsewhere by `bootstrap_samples`."""
    calibration, _ = calibration.with_defaults(dataset)
    bootstrap = calibration.bootstrap
    first_share = 1 / (1 + bootstrap.samples) if bootstrap else 1
    fit, process = _final_fit(dataset, calibration)
    progress(0.4 * first_share)
    problem, history = fit.problem, index_history(fit)
    calibrated = process.calibrate(history)
    progress(0.9 * first_share)
    if bootstrap and samples is None:
        samples = bootstrap_samples(dataset, calibration, range(bootstrap.samples), part_of(progress, first_share, 1))
    sample_warnings = _sample_doubts(samples or [], bootstrap.samples) if bootstrap else []
    ages, years = problem.axes.ages, problem.axes.years
    trends = calibrated.process.trends(years[-1] - history.years[-1])
    parameters = ParameterSet(
        engine_version=VERSION,
        source=Source(
            data_hash=dataset.content_hash,
            sex=calibration.sex,
            synthetic=dataset.synthetic,
            excluded_years=calibration.exclude_years or [],
        ),
        ages=(ages[0], ages[-1]),
        years=(years[0], years[-1]),
        unweighted_years=years[~problem.fitted_years].tolist(),
        model=calibration.model,
        process_options=calibration.process,
        fit=fit.summary(),
        surface=fit.surface,
        process=calibrated.process,
        indexes=[
            PeriodIndex(name=name, years=years.tolist(), values=nullable(values), trend=trends[i] if trends else None)
            for i, (name, values) in enumerate(zip(history.names, fit.indexes().T, strict=True))
        ],
        bootstrap=calibration.bootstrap,
        samples=[Dynamics(surface=sample.surface, process=sample.process) for sample in samples or ()],
    )
    warnings = [*fit.warnings(), *calibrated.warnings, *sample_warnings, *doubts_about(parameters)]
    return parameters.model_copy(update={"warnings": warnings})


def _final_fit(dataset: Dataset, calibration: Calibration) -> tuple[ModelFit, Process]:
    fit = fit_model(calibration.pose(dataset))
    if (refit := calibration.process.refit(index_history(fit))) is None:
        return fit, calibration.process
    later = {"years": (refit[0], int(fit.problem.axes.years[-1])), "process": refit[1]}
    return fit_model(calibration.model_copy(update=later).pose(dataset)), refit[1]


def bootstrap_samples(dataset: Dataset, calibration: Calibration, numbers: range, progress: Progress) -> list[Sample]:
    """Those of these numbers that have a usable fit. The bootstrap must have its seed."""
    assert calibration.bootstrap is not None
    fit, process = _final_fit(dataset, calibration)
    samples = []
    for done, refit in enumerate(calibration.bootstrap.refits(fit, numbers)):
        progress(done / len(numbers))
        if refit is not None:
            with suppress(NumericalError):
                calibrated = process.calibrate(index_history(refit))
                unsound = any(warning.code in _UNSOUND for warning in calibrated.warnings)
                samples.append(Sample(surface=refit.surface, process=calibrated.process, unsound=unsound))
    return samples


def _sample_doubts(samples: list[Sample], asked: int) -> list[Notice]:
    lost = f"{asked - len(samples)} of {asked} bootstrap samples have no usable fit."
    if len(samples) < asked / 2:
        remedy = "Leave out the ages with few deaths, or simplify the model."
        raise NumericalError(lost, field="bootstrap", remedy=remedy)
    doubts = {}
    if len(samples) < asked:
        doubts["bootstrap_samples_lost"] = f"{lost} They are left out, which understates the uncertainty."
    if unsound := sum(sample.unsound for sample in samples):
        doubts["bootstrap_samples_unsound"] = f"The process is explosive or did not converge in {unsound} samples."
    return [Notice(code=code, message=message) for code, message in doubts.items()]
