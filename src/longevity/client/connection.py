"""Requests to the service, repeated wherever that is safe."""

import random
import re
import time
import uuid
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from email.utils import parsedate_to_datetime
from time import sleep
from typing import Any, BinaryIO

import httpx

from longevity.client.errors import Error, Json, RequestError, ServiceError
from longevity.version import VERSION

_READING = ("GET", "HEAD")
_REPEATABLE = (*_READING, "POST")  # a POST by its Idempotency-Key
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout)
_TOO_MANY, _GATEWAY_TROUBLE = 429, (502, 503, 504)
_FIRST_PAUSE, _LONGEST_BACKOFF, _LONGEST_RETRY_AFTER = 0.25, 30, 120
_CONNECT_SECONDS, _GRACE_SECONDS = 10, 5
_RETRIES_OF_A_STRANGER = 2  # an address that has never answered is more likely wrong than restarting
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class Connection:
    def __init__(
        self, url: str, key: str | None, timeout: float, retries: int, transport: httpx.BaseTransport | None
    ) -> None:
        address, key = _address(url), (key or "").strip()
        if not re.fullmatch(r"[!-~]*", key):
            raise RequestError("The API key holds a space or a stray character.", field="key", remedy="Copy it again.")
        self.url = str(address.copy_with(username=None, password=None)).rstrip("/")
        self._timeout, self._retries, self._has_answered = timeout, retries, False
        self._http = httpx.Client(
            base_url=address,
            headers={"User-Agent": f"longevity/{VERSION}"} | ({"Authorization": f"Bearer {key}"} if key else {}),
            transport=transport,
            trust_env=address.scheme == "https" or address.host not in _LOOPBACK,  # a proxy cannot reach our loopback
        )

    def close(self) -> None:
        self._http.close()

    def json(self, method: str, path: str, **options: Any) -> Json:
        response = self.send(method, path, **options)
        with suppress(ValueError):
            if isinstance(document := response.json(), dict):
                return document
        raise self._stranger(response)

    def download(self, path: str, params: Mapping[str, Any], file: BinaryIO) -> httpx.Response:
        """Streams into the file, and starts over if the answer breaks off."""

        def copy(response: httpx.Response) -> None:
            file.seek(0)
            file.truncate()
            file.writelines(response.iter_bytes())

        return self.send("GET", path, params=params, read=copy)

    def send(
        self,
        method: str,
        path: str,
        *,
        params: Mapping[str, Any] | None = None,
        deadline: float | None = None,
        read: Callable[[httpx.Response], object] = httpx.Response.read,
        **body: Any,
    ) -> httpx.Response:
        """Every attempt sends the same key and bytes. None starts after `deadline`, on the monotonic clock."""
        request, repeatable = self._request(method, path, params, deadline, body), method in _REPEATABLE
        attempt, may_have_arrived = 0, False
        while True:
            pause = min(_FIRST_PAUSE * 2**attempt, _LONGEST_BACKOFF) * random.uniform(1, 1.25)
            try:
                with closing(self._http.send(request, stream=True)) as response:
                    self._has_answered = True
                    if response.is_success:
                        read(response)
                        return response
                    response.read()
                error, status = self._refusal(response), response.status_code
                again = status == _TOO_MANY or (repeatable and status in _GATEWAY_TROUBLE)
                may_have_arrived |= status in _GATEWAY_TROUBLE and error.code == "unexpected_answer"
                pause = max(pause, _retry_after(response))
            except httpx.RequestError as trouble:
                error, unsent = self._silence(trouble), isinstance(trouble, _NEVER_SENT)
                may_have_arrived |= not unsent
                is_known = self._has_answered or may_have_arrived
                again = (repeatable or unsent) and (is_known or attempt < _RETRIES_OF_A_STRANGER)
            too_late = pause > _LONGEST_RETRY_AFTER or (deadline is not None and time.monotonic() + pause > deadline)
            if not again or too_late or attempt >= self._retries:
                unsure = may_have_arrived and method not in _READING and isinstance(error, ServiceError)
                raise _with_unknown_outcome(error) if unsure else error
            sleep(pause)
            attempt += 1

    def _request(
        self, method: str, path: str, params: Mapping[str, Any] | None, deadline: float | None, body: Json
    ) -> httpx.Request:
        if self._http.is_closed:
            raise RequestError("The client is closed.", code="closed", remedy="Use its jobs before it is closed.")
        if not path.startswith("/"):  # a whole URL would take the key to another host
            raise RequestError(f"{path!r} is not a route.", field="path", remedy="Write it like /v1/schedules.")
        seconds = self._timeout
        if deadline is not None:
            seconds = min(seconds, max(deadline - time.monotonic(), 0) + _GRACE_SECONDS)
        request = self._http.build_request(
            method,
            httpx.URL(path).copy_merge_params({name: v for name, v in (params or {}).items() if v is not None}),
            timeout=httpx.Timeout(seconds, connect=min(seconds, _CONNECT_SECONDS)),
            **body,
        )
        if method == "POST":
            request.headers["Idempotency-Key"] = uuid.uuid4().hex
        request.read()
        return request

    def _refusal(self, response: httpx.Response) -> Error:
        status = response.status_code
        try:
            problem = response.json()
            message, code = str(problem["detail"]), problem["code"]
        except (ValueError, KeyError, TypeError):
            return self._stranger(response)
        if message == response.reason_phrase == "Not Found":  # the route, and not what it names
            message = f"{self.url} has no route {response.request.url.path}. Check the URL."
        kind = RequestError if response.is_client_error and status != _TOO_MANY else ServiceError
        return kind(message, code=code, field=problem.get("field"), remedy=problem.get("remedy"), status=status)

    def _stranger(self, response: httpx.Response) -> ServiceError:
        onward = f", pointing to {response.headers['location']}" if response.has_redirect_location else ""
        return ServiceError(
            f"{self.url} answered {response.status_code} {response.reason_phrase}{onward}, but not as longevity does.",
            code="unexpected_answer",
            remedy="Check the URL, and any proxy in between.",
            status=response.status_code,
        )

    def _silence(self, trouble: httpx.RequestError) -> ServiceError:
        cause, remedy = str(trouble) or type(trouble).__name__, "Check the URL, and that the service runs."
        return ServiceError(f"No answer from {self.url}: {cause}", code="unreachable", remedy=remedy)


def _with_unknown_outcome(error: Error) -> ServiceError:
    remedy = "The request may have taken effect: look before you repeat it."
    cause = str(error).removesuffix(error.remedy or "").strip()
    return ServiceError(cause, code="outcome_unknown", remedy=remedy, status=error.status)


def _address(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL):
        if (address := httpx.URL(url)).scheme in ("http", "https") and address.host and not address.query:
            return address
    raise RequestError("The URL is not a service's address.", field="url", remedy="Write it like http://host:8000.")


def _retry_after(response: httpx.Response) -> float:
    """The header holds seconds, or a date."""
    text = response.headers.get("retry-after", "")
    with suppress(ValueError):
        return int(text) if text.isdigit() else parsedate_to_datetime(text).timestamp() - time.time()
    return 0
