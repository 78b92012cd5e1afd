from longevity.core.calibration import Calibration, calibrate
from longevity.core.models.fitting import FitSummary
from longevity.core.parameter_set import PeriodIndex
from longevity.core.processes.registry import AnyFittedProcess
from longevity.core.schema import Notice, Schema
from longevity.store.library import Name, StorableParameterSet
from longevity.workers.kinds.base import Context, JobKind, Outcome, Provenance, Reference


class CalibrationRequest(Calibration):
    dataset: Reference
    name: Name | None = None
    """Makes the new parameter set the current one of this name."""


class CalibrationResult(Schema):
    parameter_set: str
    fit: FitSummary
    indexes: list[PeriodIndex]
    process: AnyFittedProcess
    provenance: Provenance


def resolve(request: CalibrationRequest, context: Context) -> tuple[CalibrationRequest, list[Notice]]:
    entry, dataset = context.dataset(request.dataset)
    resolved, warnings = request.with_defaults(dataset)
    resolved.pose(dataset)
    return resolved.model_copy(update={"dataset": entry.id}), [*entry.warnings, *warnings]


def run(request: CalibrationRequest, context: Context) -> Outcome[CalibrationResult]:
    parameters = calibrate(context.dataset(request.dataset)[1], request, context.progress)
    assert parameters.fit is not None
    storable = StorableParameterSet(parameters, request.name)
    result = CalibrationResult(
        parameter_set=storable.id,
        fit=parameters.fit,
        indexes=parameters.indexes,
        process=parameters.process,
        provenance=Provenance.of(parameters.source),
    )
    return Outcome(result, parameters.warnings, [storable.add])


CALIBRATION = JobKind(
    "calibration",
    "calibrations",
    "Fit a model and a process to a dataset, and store them as a parameter set",
    CalibrationRequest,
    CalibrationResult,
    resolve,
    run,
)
