"""dataset -> model fit -> process -> parameter set."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from longevity.core.arrays import nullable, spell_runs
from longevity.core.data.grid import Dataset
from longevity.core.errors import InputError, NumericalError, within_field
from longevity.core.models.bootstrap import Bootstrap
from longevity.core.models.fitting import ModelFit, fit_model
from longevity.core.models.presets.cbd import Cbd
from longevity.core.models.problem import Problem, pose_problem
from longevity.core.models.registry import AnyModel
from longevity.core.parameter_set import Dynamics, ParameterSet, PeriodIndex, Source
from longevity.core.plausibility import doubts_about
from longevity.core.pooling import pool_changes
from longevity.core.processes.base import IndexHistory, Process
from longevity.core.processes.pooled import PooledChanges
from longevity.core.processes.registry import AnyProcess
from longevity.core.processes.trend_change import TrendChange
from longevity.core.schema import AgeRange, Notice, Progress, Schema, Sex, Year, YearRange, ignore_progress, part_of
from longevity.core.shocks import Jumps, estimate_jumps, shock_years
from longevity.version import VERSION

DEFAULT_AGES = (50, 89)
PANDEMIC_YEARS = (2020, 2021, 2022)
_UNSOUND = ("explosive_process", "process_not_converged")

Shocks = Annotated[
    Literal["keep", "exclude", "jumps"],
    Field(
        description="`exclude` finds years of war and epidemic and gives them no weight. `jumps` also simulates such."
    ),
]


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
    shocks: Shocks = "keep"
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

    def pose_references(self, dataset: Dataset, references: Sequence[Dataset]) -> list[Problem]:
        """The same model on the whole history of each, up to this calibration's last year."""
        if references and not self.process.can_pool():
            cause = f"The {self.process.type} process pools no trend changes."
            raise InputError(cause, field="reference_datasets", remedy="Use trend_change, or an ensemble with it.")
        chosen, _ = self.with_defaults(dataset)
        assert chosen.years is not None
        problems = []
        for position, reference in enumerate(references):
            years = (reference.years[0], max(min(chosen.years[1], reference.years[1]), reference.years[0]))
            model = self.model.model_copy(update={"cell_weights": []})
            same = chosen.model_copy(update={"years": years, "model": model, "process": TrendChange()})
            with within_field(f"reference_datasets.{position}", replace=True):
                problems.append(same.pose(reference))
        return problems

    def fit_cost(self, dataset: Dataset) -> float:
        """Roughly the seconds on one core for one fit, of which a bootstrap has many."""
        problem = self.pose(dataset)
        structure = problem.structure
        on_ridge = structure.cohort is not None and bool(structure.estimated_loadings)
        per_cell = 3e-4 if on_ridge else 3e-6 if structure.cohort else 1e-6
        return problem.weights.size * per_cell + len(structure.loadings) * self.process.cost_per_index()


def index_history(fit: ModelFit) -> IndexHistory:
    problem, cohort = fit.problem, fit.surface.cohort
    cohort_drift = cohort.mean if cohort and cohort.process == "arima_110" else 0.0
    return IndexHistory(
        names=list(problem.structure.loadings),
        years=problem.axes.years[problem.fitted_years],
        values=fit.terms.k.T[problem.fitted_years],
        effects=np.sqrt(np.mean(fit.terms.b**2, axis=0)),
        first_effect=float(fit.terms.b[:, 0].mean()),
        other_drift=float(fit.terms.d.mean() + cohort_drift * fit.terms.b0.mean()),
    )


class Sample(Dynamics):
    unsound: bool


def calibrate(
    dataset: Dataset,
    calibration: Calibration,
    progress: Progress = ignore_progress,
    samples: list[Sample] | None = None,
    references: Sequence[Dataset] = (),
) -> ParameterSet:
    """`samples` are the bootstrap's, if they were drawn elsewhere by `bootstrap_samples`."""
    calibration, _ = calibration.with_defaults(dataset)
    bootstrap = calibration.bootstrap
    first_share = 1 / (1 + bootstrap.samples) if bootstrap else 1
    basis = _Basis.of(dataset, calibration, references)
    progress(0.4 * first_share)
    fit, problem, history = basis.fit, basis.fit.problem, basis.history(basis.fit)
    calibrated = basis.process.calibrate(history)
    jumps, shock_warnings = basis.shocks(calibration)
    progress(0.9 * first_share)
    if bootstrap and samples is None:
        samples = bootstrap_samples(
            dataset, calibration, range(bootstrap.samples), part_of(progress, first_share, 1), references
        )
    sample_warnings = _sample_doubts(samples or [], bootstrap.samples) if bootstrap else []
    ages, years = problem.axes.ages, problem.axes.years
    trends = calibrated.process.trends(years[-1] - history.years[-1])
    parameters = ParameterSet(
        engine_version=VERSION,
        source=Source(
            data_hash=dataset.content_hash,
            sex=calibration.sex,
            synthetic=dataset.synthetic,
            excluded_years=basis.excluded_years,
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
        jumps=jumps,
        bootstrap=calibration.bootstrap,
        samples=[Dynamics(surface=sample.surface, process=sample.process) for sample in samples or ()],
    )
    warnings = [*fit.warnings(), *shock_warnings, *calibrated.warnings, *sample_warnings, *doubts_about(parameters)]
    return parameters.model_copy(update={"warnings": warnings})


@dataclass(frozen=True)
class _Basis:
    """The model fit that the process is calibrated on."""

    fit: ModelFit
    process: Process
    excluded_years: list[int]  # those asked for, and the shocks found
    pools: Sequence[PooledChanges]

    @classmethod
    def of(cls, dataset: Dataset, calibration: Calibration, references: Sequence[Dataset]) -> Self:
        """`calibration` has its defaults filled in."""
        fit, excluded = fit_model(calibration.pose(dataset)), calibration.exclude_years or []
        history = index_history(fit)
        if calibration.shocks != "keep":
            excluded = sorted(
                excluded + shock_years(history.years, history.values[:, 0] * history.first_effect).tolist()
            )
            calibration = calibration.model_copy(update={"exclude_years": excluded})
            fit = fit_model(calibration.pose(dataset))
        if refit := calibration.process.refit(index_history(fit)):
            later = {"years": (refit[0], int(fit.problem.axes.years[-1])), "process": refit[1]}
            calibration = calibration.model_copy(update=later)
            fit = fit_model(calibration.pose(dataset))
        others = [fit_model(problem) for problem in calibration.pose_references(dataset, references)]
        if not all(other.converged for other in others):
            cause = "The model did not converge on a reference dataset."
            raise NumericalError(cause, field="reference_datasets", remedy="Choose a simpler model.")
        return cls(fit, calibration.process, excluded, pool_changes(list(map(index_history, others))) if others else ())

    def history(self, fit: ModelFit) -> IndexHistory:
        return replace(index_history(fit), pools=self.pools)

    def shocks(self, calibration: Calibration) -> tuple[Jumps | None, list[Notice]]:
        jumps, doubts = None, {}
        if found := set(self.excluded_years) - set(calibration.exclude_years or ()):
            doubts["shock_years_excluded"] = f"{spell_runs(found)} stand out as shocks, and carry no weight."
        if calibration.shocks == "jumps":
            history, index = index_history(self.fit), self.fit.indexes()[:, 0]
            seen = np.isfinite(index)
            jumps = estimate_jumps(self.fit.problem.axes.years[seen], index[seen], history.years, history.first_effect)
            if jumps is None:
                doubts["no_shocks"] = "These years hold no shock, so none is simulated. Use a longer history."
        return jumps, [Notice(code=code, message=message) for code, message in doubts.items()]


def bootstrap_samples(
    dataset: Dataset, calibration: Calibration, numbers: range, progress: Progress, references: Sequence[Dataset] = ()
) -> list[Sample]:
    """Those of these numbers that have a usable fit. `calibration` has its defaults filled in."""
    assert calibration.bootstrap is not None
    basis, samples = _Basis.of(dataset, calibration, references), []
    for done, refit in enumerate(calibration.bootstrap.refits(basis.fit, numbers)):
        progress(done / len(numbers))
        if refit is not None:
            with suppress(NumericalError):
                calibrated = basis.process.calibrate(basis.history(refit))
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
