"""A private embedded service on loopback, for commands that run on their own."""

import socket
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx
import uvicorn

from longevity.api.app import create_app
from longevity.cli.errors import load_settings
from longevity.core.errors import InputError, LongevityError, UnavailableError
from longevity.core.schema import Progress
from longevity.store.jobs import OPEN_STATUSES
from longevity.workers.service import prepare_database

_START_SECONDS = 300


class Connection:
    def __init__(self, http: httpx.Client) -> None:
        self._http = http

    def call(self, method: str, path: str, **options: Any) -> dict[str, Any]:
        response = self._http.request(method, path, **options)
        body: dict[str, Any] = response.json()
        if response.is_error:
            raise (InputError if response.is_client_error else LongevityError)(body["detail"])
        return body

    def run_job(self, route: str, request: dict[str, Any], progress: Progress) -> dict[str, Any]:
        job = self.call("POST", route, json=request)
        while job["status"] in OPEN_STATUSES:
            job = self.call("GET", f"/v1/jobs/{job['id']}", params={"wait": 0.1})
            progress(job["progress"])
        if job["status"] != "succeeded":
            raise LongevityError(job["error"]["message"] if job["error"] else f"The job was {job['status']}.")
        return job


@contextmanager
def local_service(data_dir: Path | None) -> Iterator[Connection]:
    """Never touches a shared database, whatever the environment says. Without a folder, nothing is kept."""
    with (
        tempfile.TemporaryDirectory(prefix="longevity-", ignore_cleanup_errors=True) as scratch,
        socket.create_server(("127.0.0.1", 0)) as listener,
    ):
        settings = load_settings(data_dir=data_dir or Path(scratch), workers=1)
        settings = settings.model_copy(update={"database_url": None, "broker_url": None, "require_keys": False})
        prepare_database(settings).dispose()
        server = uvicorn.Server(uvicorn.Config(create_app(settings), log_level="warning"))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            address = f"http://127.0.0.1:{listener.getsockname()[1]}"
            with httpx.Client(base_url=address, timeout=120, trust_env=False) as http:
                deadline = time.monotonic() + _START_SECONDS
                while http.get("/health/ready").is_error:
                    if time.monotonic() > deadline:
                        raise UnavailableError("The local worker did not start.")
                    time.sleep(0.1)
                yield Connection(http)
        finally:
            server.should_exit = True
            thread.join()
