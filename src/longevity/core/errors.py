"""Errors that a user can act on."""

from collections.abc import Iterator
from contextlib import contextmanager


class LongevityError(Exception):
    """Names its cause, the field at fault and the remedy. `code` is stable; the wording is not."""

    code = "error"

    def __init__(self, cause: str, *, field: str | None = None, remedy: str | None = None) -> None:
        super().__init__(f"{cause} {remedy}" if remedy else cause)
        self.cause = cause
        self.field = field
        self.remedy = remedy


class InputError(LongevityError):
    """The request or the data cannot work as given."""

    code = "invalid_input"


class NotFoundError(LongevityError):
    code = "not_found"


class TooLargeError(LongevityError):
    code = "too_large"


class UnavailableError(LongevityError):
    """Something that the service depends on is out of order."""

    code = "unavailable"


class NumericalError(LongevityError):
    """The computation gave no number that can be trusted."""

    code = "numerical_failure"


@contextmanager
def within_field(parent: str) -> Iterator[None]:
    """Errors raised inside name their field as a part of `parent`."""
    try:
        yield
    except LongevityError as error:
        error.field = f"{parent}.{error.field}" if error.field else parent
        raise
