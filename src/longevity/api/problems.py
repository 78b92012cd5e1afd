"""Every error as an RFC 9457 problem document that names the field and the remedy."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from longevity.core.errors import LongevityError, NotFoundError, TooLargeError, UnavailableError
from longevity.core.schema import Schema
from longevity.store.database import DATABASE_DOWN

MEDIA_TYPE = "application/problem+json"
_STATUSES = {NotFoundError: 404, TooLargeError: 413, UnavailableError: 503}
_MOST_FAULTS = 20


class Fault(Schema):
    field: str | None
    message: str


class Problem(Schema):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    code: str
    """Stable, unlike the wording."""
    field: str | None = None
    """The part of the request at fault, such as `outputs.0.age`."""
    remedy: str | None = None
    errors: list[Fault] = []
    """Every fault, when the request breaks the schema."""


PROBLEM_RESPONSES: dict[int | str, dict[str, Any]] = {
    status: {"model": Problem, "description": description}
    for status, description in (("4XX", "The request is at fault."), ("5XX", "The service is at fault."))
}


def problem_response(status: int, headers: Mapping[str, str] | None = None, **fields: Any) -> JSONResponse:
    problem = Problem(title=HTTPStatus(status).phrase, status=status, **fields)
    return JSONResponse(problem.model_dump(), status, headers, MEDIA_TYPE)


def error_response(error: LongevityError) -> JSONResponse:
    status = next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 422)
    return problem_response(
        status, detail=_text(str(error)), code=error.code, field=error.field and _text(error.field), remedy=error.remedy
    )


def _text(text: str) -> str:
    """Input that is quoted back may hold lone surrogates, which JSON in UTF-8 cannot."""
    return text.encode(errors="replace").decode()


def _field_path(location: tuple[int | str, ...], body: Any) -> str:
    """Pydantic puts the `type` of a union's member in the location; the caller never wrote it there."""
    parts, node, past_tag = [], body, False
    for part in location[1:]:
        if str(part).startswith("[") and not (isinstance(node, dict) and part in node):
            continue
        if isinstance(node, dict) and part == node.get("type") and not past_tag:
            past_tag = True
            continue
        past_tag = False
        parts.append(str(part))
        if isinstance(node, list) and isinstance(part, int):
            node = node[part] if part < len(node) else None
        else:
            node = node.get(part) if isinstance(node, dict) else None
    return _text(".".join(parts) or str(location[0]))


def _fault(error: dict[str, Any], body: Any) -> Fault:
    if error["type"] == "json_invalid":
        return Fault(field="body", message=f"Not valid JSON: {error['ctx']['error']}")
    field = _field_path(error["loc"], body)
    if error["type"] == "union_tag_invalid":
        return Fault(field=f"{field}.type", message=f"Must be one of {error['ctx']['expected_tags']}")
    message = "Unknown field" if error["type"] == "extra_forbidden" else error["msg"].removeprefix("Value error, ")
    return Fault(field=field, message=_text(message))


def _handle(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, LongevityError):
        return error_response(error)
    if isinstance(error, RequestValidationError):
        faults = [_fault(fault, error.body) for fault in error.errors()[:_MOST_FAULTS]]
        return problem_response(
            422,
            detail="; ".join(f"{fault.field}: {fault.message}" for fault in faults),
            code="invalid_input",
            field=faults[0].field,
            remedy="Correct the fields named. /openapi.json describes each one.",
            errors=faults,
        )
    if isinstance(error, HTTPException):
        if isinstance(error.__cause__, LongevityError):
            return error_response(error.__cause__)
        code = HTTPStatus(error.status_code).name.lower()
        return problem_response(error.status_code, error.headers, detail=_text(str(error.detail)), code=code)
    if isinstance(error, DATABASE_DOWN):
        return error_response(UnavailableError("The database is not answering.", remedy="Try again shortly."))
    return problem_response(
        500, detail="A fault in longevity. The server's log has the details.", code="internal_error"
    )


def install_problem_handlers(app: FastAPI) -> None:
    for kind in (LongevityError, RequestValidationError, HTTPException, *DATABASE_DOWN, Exception):
        app.add_exception_handler(kind, _handle)


def label_problem_responses(document: dict[str, Any]) -> None:
    """FastAPI files every response model under application/json."""
    for operations in document["paths"].values():
        for operation in operations.values():
            for status in PROBLEM_RESPONSES:
                content = operation["responses"][status]["content"]
                if MEDIA_TYPE not in content:
                    content[MEDIA_TYPE] = content.pop(next(iter(content)))
