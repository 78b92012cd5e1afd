"""Mortality models and longevity risk. Only the names in `__all__` are public; submodules are internal."""

from importlib import import_module
from typing import TYPE_CHECKING

from longevity.version import VERSION as __version__

__all__ = [
    "Client",
    "Error",
    "Job",
    "JobError",
    "JobTimeoutError",
    "RequestError",
    "ResultWarning",
    "ServiceError",
    "__version__",
]

if TYPE_CHECKING:
    from longevity.client.client import Client
    from longevity.client.errors import Error, JobError, JobTimeoutError, RequestError, ResultWarning, ServiceError
    from longevity.client.job import Job
else:

    def __getattr__(name: str) -> object:
        """Late, so that a server or a worker never loads the client."""
        if name not in __all__:
            raise AttributeError(f"module 'longevity' has no attribute {name!r}")
        module = {"Client": "client", "Job": "job"}.get(name, "errors")
        return getattr(import_module(f"longevity.client.{module}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
