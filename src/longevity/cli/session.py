"""The options that many commands share, and the client that they lead to."""

import inspect
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from longevity.cli.errors import client_errors, warnings_at_the_end
from longevity.client.errors import RequestError

if TYPE_CHECKING:
    from longevity.client.client import Client

AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON, errors too.")]


def _service_option(help: str, default: str) -> Any:
    return typer.Option(help=help, show_default=default, rich_help_panel="Service")


@dataclass(frozen=True)
class Session:
    url: Annotated[str | None, _service_option("A server's address.", "LONGEVITY_URL")] = None
    key: Annotated[str | None, _service_option("An API key.", "LONGEVITY_API_KEY")] = None
    data_dir: Annotated[
        Path | None, _service_option("Work without a server, in this folder.", "longevity-data, if there is no URL")
    ] = None
    as_json: AsJson = False

    @property
    def server(self) -> str | None:
        """A flag counts before the environment."""
        return self.url if self.url is not None or self.data_dir else os.environ.get("LONGEVITY_URL") or None

    @contextmanager
    def guard(self) -> Iterator[None]:
        with client_errors(self.as_json), warnings_at_the_end():
            yield

    @contextmanager
    def client(self) -> "Iterator[Client]":
        with self.guard(), self._connect() as client:
            yield client

    def _connect(self) -> "Client":
        from longevity.cli.progress import step
        from longevity.client.client import Client

        if self.url is not None and self.data_dir:
            raise RequestError("--url and --data-dir exclude each other.", remedy="Give one.")
        key = self.key or os.environ.get("LONGEVITY_API_KEY")
        if self.server is not None:
            return Client(self.server, key)
        if os.environ.get("LONGEVITY_URL"):  # so the environment's key is that server's
            key = self.key
        folder = Path(self.data_dir or os.environ.get("LONGEVITY_DATA_DIR") or "longevity-data").expanduser()
        if not folder.exists():  # perhaps by a typing error, or a forgotten --url
            typer.echo(f"Working without a server, in the new folder {folder}.", err=True)
        with step("Starting"):
            return Client.local(folder, key=key)


def with_shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """Typer cannot share options, so a parameter that is a dataclass is shown to it as the class's fields."""
    parameters = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {each.name: each.annotation for each in parameters if is_dataclass(each.annotation)}

    @wraps(command)
    def run(**values: Any) -> None:
        built = {name: kind(**{f.name: values.pop(f.name) for f in fields(kind)}) for name, kind in groups.items()}
        command(**values, **built)

    shown = [each for each in parameters if each.name not in groups]
    shown += [parameter for kind in groups.values() for parameter in inspect.signature(kind).parameters.values()]
    return with_parameters(run, shown)


def with_parameters(function: Callable[..., None], parameters: list[inspect.Parameter]) -> Callable[..., None]:
    named = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    vars(function)["__signature__"] = inspect.Signature(named)
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in named}
    return function
