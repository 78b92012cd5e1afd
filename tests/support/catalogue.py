"""Every model and process on offer, for tests that must hold for all of them."""

from longevity.core.models.registry import MODELS
from longevity.core.processes.registry import PROCESSES

MODEL_TYPES = [model.model_fields["type"].default for model in MODELS]
PROCESS_TYPES = [process.model_fields["type"].default for process in PROCESSES]


def codes(warned):
    return [warning.code for warning in getattr(warned, "warnings", warned)]
