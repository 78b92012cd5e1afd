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
from longevity.core.processes.base import IndexHistory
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


def index_history(fit: ModelFit) -> IndexHistory:
    problem = fit.problem
    return IndexHistory(
        names=list(problem.structure.loadings),
        years=problem.axes.years[problem.fitted_years],
        values=fit.terms.k.T[problem.fitted_years],
        effects=np.sqrt(np.mean(fit.terms.b**2, axis=0)),
    )


def calibrate(dataset: Dataset, calibration: Calibration, progress: Progress = ignore_progress) -> ParameterSet:
    calibration, _ = calibration.with_defaults(dataset)
    first_share = 1 / (1 + (calibration.bootstrap.samples if calibration.bootstrap else 0))
    problem = calibration.pose(dataset)
    fit = fit_model(problem)
    progress(0.4 * first_share)
    history, asked = index_history(fit), calibration.process
    if refit := asked.refit(history):
        years_left = (refit[0], int(problem.axes.years[-1]))
        calibration = calibration.model_copy(update={"years": years_left, "process": refit[1]})
        problem = calibration.pose(dataset)
        fit = fit_model(problem)
        history = index_history(fit)
    calibrated = calibration.process.calibrate(history)
    progress(0.9 * first_share)
    samples, sample_warnings = _bootstrap_samples(fit, calibration, part_of(progress, first_share, 1))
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
        process_options=asked,
        fit=fit.summary(),
        surface=fit.surface,
        process=calibrated.process,
        indexes=[
            PeriodIndex(name=name, years=years.tolist(), values=nullable(values), trend=trends[i] if trends else None)
            for i, (name, values) in enumerate(zip(history.names, fit.indexes().T, strict=True))
        ],
        bootstrap=calibration.bootstrap,
        samples=samples,
    )
    warnings = [*fit.warnings(), *calibrated.warnings, *sample_warnings, *doubts_about(parameters)]
    return parameters.model_copy(update={"warnings": warnings})


def _bootstrap_samples(
    fit: ModelFit, calibration: Calibration, progress: Progress
) -> tuple[list[Dynamics], list[Notice]]:
    if (bootstrap := calibration.bootstrap) is None:
        return [], []
    samples, unsound = [], 0
    for done, refit in enumerate(bootstrap.refits(fit)):
        progress(done / bootstrap.samples)
        if refit is not None:
            with suppress(NumericalError):
                calibrated = calibration.process.calibrate(index_history(refit))
                samples.append(Dynamics(surface=refit.surface, process=calibrated.process))
                unsound += any(warning.code in _UNSOUND for warning in calibrated.warnings)
    lost = f"{bootstrap.samples - len(samples)} of {bootstrap.samples} bootstrap samples have no usable fit."
    if len(samples) < bootstrap.samples / 2:
        raise NumericalError(
            lost, field="bootstrap", remedy="Leave out the ages with few deaths, or simplify the model."
        )
    doubts = {}
    if len(samples) < bootstrap.samples:
        doubts["bootstrap_samples_lost"] = f"{lost} They are left out, which understates the uncertainty."
    if unsound:
        doubts["bootstrap_samples_unsound"] = f"The process is explosive or did not converge in {unsound} samples."
    return samples, [Notice(code=code, message=message) for code, message in doubts.items()]
