"""The `longevity` command."""

from collections.abc import Callable
from typing import Annotated

import typer

from longevity.cli import forecast, keys, operations
from longevity.version import VERSION

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(VERSION)
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True)] = False,
) -> None:
    """Mortality models, trend-change projections and longevity risk."""


_PANELS: dict[str, list[Callable[..., None]]] = {
    "Forecast": [forecast.demo, forecast.run],
    "Operate": [operations.serve, operations.worker, operations.scheduler, operations.migrate],
}
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(_command)
app.add_typer(keys.app, name="keys", rich_help_panel="Operate")
