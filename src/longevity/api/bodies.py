"""Read a request's body within its limits, and fingerprint it, before anything parses it."""

import hashlib
import re
from urllib.parse import parse_qsl

import numpy as np
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from longevity.api.problems import problem_for
from longevity.core.errors import InputError, LongevityError, TooLargeError

_DEEPEST_JSON = 32
_JSON_STRING = re.compile(rb'"(?:[^"\\]++|\\.?)*+(?:"|\Z)', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_SMALL_BYTES = 65_536


class Bodies:
    def __init__(self, app: ASGIApp, max_bytes: int) -> None:
        self._app, self._max_bytes = app, max_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] in ("GET", "HEAD"):
            return await self._app(scope, receive, send)
        try:
            if (body := await self._read(scope, receive)) is None:
                return None
            fingerprint = (
                _inspect(scope, body) if len(body) < _SMALL_BYTES else await run_in_threadpool(_inspect, scope, body)
            )
        except LongevityError as error:
            return await problem_for(error)(scope, receive, send)
        scope.setdefault("state", {})["fingerprint"] = fingerprint
        unread: list[Message] = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        return await self._app(scope, replay, send)

    async def _read(self, scope: Scope, receive: Receive) -> bytes | None:
        """None if the caller hung up."""
        declared, body = int(Headers(scope=scope).get("content-length", 0)), bytearray()
        while max(declared, len(body)) <= self._max_bytes:
            message = await receive()
            if message["type"] == "http.disconnect":
                return None
            body += message.get("body", b"")
            if not message.get("more_body") and len(body) <= self._max_bytes:
                return bytes(body)
        raise TooLargeError(
            f"The request is larger than {self._max_bytes:,} bytes.",
            field="body",
            remedy="Send less, or raise LONGEVITY_MAX_UPLOAD_BYTES.",
        )


def _inspect(scope: Scope, body: bytes) -> str:
    """The fingerprint leaves out what a retry may change: `wait`, and the boundary between the parts of a form."""
    content_type = Headers(scope=scope).get("content-type", "")
    if boundary := re.search(r'(?i)^multipart/.*boundary="?([^";]+)', content_type):
        body = body.replace(boundary[1].encode("latin-1"), b"")
    elif _depth(body) > _DEEPEST_JSON:
        raise InputError(
            f"The JSON is nested over {_DEEPEST_JSON} deep.", field="body", remedy="No request needs that."
        )
    query = sorted(pair for pair in parse_qsl(scope["query_string"].decode("latin-1")) if pair[0] != "wait")
    return hashlib.sha256(ascii((scope["path"], query)).encode() + body).hexdigest()


def _depth(json: bytes) -> int:
    brackets = np.frombuffer(_JSON_STRING.sub(b"", json).translate(None, _NOT_BRACKETS), dtype=np.uint8)
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    return int(np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0))
