"""A bar on standard error, if that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def step(description: str) -> Iterator[Callable[[float], None] | None]:
    """Yields what to tell the share that is done, or None if nobody watches."""
    if not on_terminal():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=None)
        yield lambda share: bar.update(task, total=1 if share else None, completed=share)


def on_terminal() -> bool:
    return sys.stderr.isatty()
