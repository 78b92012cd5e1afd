"""The shape of an example."""

from dataclasses import dataclass, field
from typing import Any

FORM = "multipart/form-data"


@dataclass(frozen=True)
class Step:
    """One request of the story."""

    request: str
    """The method and the path, as in the OpenAPI document."""
    title: str
    body: dict[str, Any] | None = None
    parameters: dict[str, str] = field(default_factory=dict)
    """In the path or the query."""
    needs: tuple[str, ...] = ()
    """What earlier steps must have made."""
    makes: str | None = None
    note: str = ""
    media_type: str = "application/json"
