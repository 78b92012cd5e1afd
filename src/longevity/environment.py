"""Read the settings, with any fault in plain words."""

from typing import Any

from pydantic import ValidationError

from longevity.core.errors import InputError
from longevity.settings import Settings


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
