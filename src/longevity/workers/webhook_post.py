"""One signed call to a receiver, by the Standard Webhooks scheme, and the rule on where it may go."""

import asyncio
import base64
import hmac
import json
import ssl
import time
from functools import cache

import httpx
from pydantic import HttpUrl

from longevity.core.errors import InputError
from longevity.settings import Settings
from longevity.store.outbox import Message
from longevity.store.webhooks import SECRET_PREFIX
from longevity.version import VERSION


def _origin(url: httpx.URL) -> tuple[str, bytes, int | None]:
    return url.scheme, url.raw_host, url.port


def allowed_url(url: HttpUrl | str, settings: Settings) -> httpx.URL:
    """Judged as parsed by the client that will connect, so that the two cannot read different hosts."""
    try:
        parsed = httpx.URL(str(url))
    except httpx.InvalidURL:
        raise InputError("The URL is malformed.", field="url", remedy="Write it as https://host/path.") from None
    if parsed.userinfo:
        raise InputError("The URL holds a login.", field="url", remedy="Leave it out, and verify the signature.")
    if _origin(parsed) not in [_origin(httpx.URL(str(origin))) for origin in settings.webhook_origins]:
        raise InputError(
            f"Webhooks to {parsed.scheme}://{parsed.netloc.decode()} are not allowed.",
            field="url",
            remedy="Ask the operator to add it to LONGEVITY_WEBHOOK_ORIGINS.",
        )
    return parsed


def signature(secret: str, id_: str, timestamp: int, body: bytes) -> str:
    """v1,base64(HMAC-SHA256(key, id.timestamp.body))"""
    key = base64.b64decode(secret.removeprefix(SECRET_PREFIX))
    return "v1," + base64.b64encode(hmac.digest(key, f"{id_}.{timestamp}.".encode() + body, "sha256")).decode()


def post(message: Message, settings: Settings, seconds: float) -> str | None:
    """Returns what went wrong, which never quotes the receiver or the URL's path. None if it was delivered."""
    try:
        status = asyncio.run(asyncio.wait_for(_status(allowed_url(message.url, settings), message), seconds))
    except InputError as error:
        return str(error)
    except TimeoutError:
        return f"The receiver did not answer within {seconds:g} seconds."
    except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
        return f"The call to the receiver failed ({type(error).__name__})."
    if httpx.codes.is_success(status):
        return None
    return f"The receiver answered {status}." + (
        " Redirects are not followed." if httpx.codes.is_redirect(status) else ""
    )


async def _status(url: httpx.URL, message: Message) -> int:
    """Asynchronous for the sake of one deadline: httpx's timeouts start afresh with each byte. No body is read."""
    body, timestamp = json.dumps(message.payload, separators=(",", ":")).encode(), int(time.time())
    headers = {
        "content-type": "application/json",
        "user-agent": f"longevity/{VERSION}",
        "webhook-id": message.id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": signature(message.secret, message.id, timestamp, body),
    }
    async with (
        httpx.AsyncClient(verify=_trust(), trust_env=False, follow_redirects=False, timeout=None) as http,
        http.stream("POST", url, content=body, headers=headers) as response,
    ):
        return response.status_code


@cache
def _trust() -> ssl.SSLContext:
    """Slow to load. Honours SSL_CERT_FILE, for a company's own authority."""
    return httpx.create_ssl_context()
