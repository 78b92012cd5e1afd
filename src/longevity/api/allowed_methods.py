"""The `Allow` header of a 405. Starlette would name only the methods of the first route with the path."""

import re

from fastapi import Request


def allow_header(request: Request) -> dict[str, str] | None:
    """None for a path that the OpenAPI document does not have."""
    paths = request.app.openapi()["paths"]
    matches = [path for path in paths if re.fullmatch(re.sub(r"\{\w+\}", ".+", path), request.scope["path"])]
    if not matches:
        return None
    return {"Allow": ", ".join(sorted(method.upper() for method in paths[max(matches, key=len)]))}
