"""Refuse an oversized body before it is held in memory or on disk."""

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from longevity.api.problems import error_response
from longevity.core.errors import TooLargeError


class BodyLimit:
    def __init__(self, app: ASGIApp, max_bytes: int) -> None:
        self._app, self._max_bytes = app, max_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        error = TooLargeError(
            f"The request is larger than {self._max_bytes:,} bytes.",
            field="body",
            remedy="Send less, or raise LONGEVITY_MAX_UPLOAD_BYTES.",
        )
        if int(Headers(scope=scope).get("content-length", 0)) > self._max_bytes:
            return await error_response(error)(scope, receive, send)
        received = 0

        async def counting_receive() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > self._max_bytes:
                # The only kind of error that FastAPI lets out of its body parser.
                raise HTTPException(413) from error
            return message

        return await self._app(scope, counting_receive, send)
