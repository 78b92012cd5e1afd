"""Write downloads whole, or not at all."""

import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from longevity.client.errors import RequestError

Place: TypeAlias = str | os.PathLike[str]


@contextmanager
def replacing(place: Place) -> Iterator[BinaryIO]:
    """What was there stays until the new file is complete."""
    path = Path(place).expanduser()
    if path.exists() and not path.is_file():  # a device or a pipe must stay one
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".longevity-{uuid.uuid4().hex}.partial")
    try:
        with partial.open("xb") as file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def save(place: Place, content: bytes) -> None:
    with replacing(place) as file:
        file.write(content)


def format_of(place: Place, formats: Mapping[str, str]) -> str:
    """By the file's suffix."""
    if (suffix := Path(place).suffix.lower()) not in formats:
        remedy = f"End its name in {' or '.join(formats)}."
        raise RequestError(f"The format of {place} is not known.", field="path", remedy=remedy)
    return formats[suffix]
