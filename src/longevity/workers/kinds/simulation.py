from longevity.core.projection.scenarios import Projector
from longevity.core.projection.simulation import OutputResult, Simulation, simulate
from longevity.core.schema import Notice, Schema
from longevity.workers.kinds.base import Context, JobKind, Outcome, Provenance, Reference


class SimulationRequest(Simulation):
    parameter_set: Reference


class SimulationResult(Schema):
    outputs: list[OutputResult]
    provenance: Provenance


def resolve(request: SimulationRequest, context: Context) -> tuple[SimulationRequest, list[Notice]]:
    id_, parameters = context.parameter_set(request.parameter_set)
    resolved = request.for_parameters(parameters)
    resolved.layouts(Projector(parameters, resolved))
    return resolved.model_copy(update={"parameter_set": id_}), parameters.warnings


def run(request: SimulationRequest, context: Context) -> Outcome[SimulationResult]:
    _, parameters = context.parameter_set(request.parameter_set)
    outputs, warnings = simulate(parameters, request, context.progress)
    provenance = Provenance.of(parameters.source, request.seed)
    return Outcome(SimulationResult(outputs=outputs, provenance=provenance), warnings)


SIMULATION = JobKind(
    "simulation",
    "simulations",
    "Project a parameter set, and summarise the paths",
    SimulationRequest,
    SimulationResult,
    resolve,
    run,
)
