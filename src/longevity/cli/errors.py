"""Failures as one line and an exit code."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import typer
from pydantic import ValidationError

from longevity.core.errors import InputError, LongevityError, TooLargeError
from longevity.settings import Settings

FAILED, BAD_INPUT = 1, 2


@contextmanager
def plain_errors() -> Iterator[None]:
    from longevity.store.database import DATABASE_DOWN

    try:
        yield
    except LongevityError as error:
        message, code = str(error), BAD_INPUT if isinstance(error, InputError | TooLargeError) else FAILED
    except DATABASE_DOWN as error:
        message, code = f"The database is not answering: {getattr(error, 'orig', error)}", FAILED
    except OSError as error:
        message, code = str(error), FAILED
    else:
        return
    typer.echo(f"Error: {message}", err=True)
    raise typer.Exit(code)


def load_settings(**flags: Any) -> Settings:
    """Flags that were given override the environment."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        faults = [
            "".join(f"LONGEVITY_{str(name).upper()}: " for name in fault["loc"])
            + fault["msg"].removeprefix("Value error, ")
            for fault in error.errors()
        ]
        raise InputError("; ".join(faults) + ".") from None
