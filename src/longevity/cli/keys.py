"""`longevity keys`: make, list and revoke API keys, straight in the database."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from longevity.cli.errors import plain_errors
from longevity.cli.operations import DataDir

if TYPE_CHECKING:
    import sqlalchemy as sa

app = typer.Typer(no_args_is_help=True, help="Make, list and revoke API keys.")


@contextmanager
def _transaction(data_dir: Path | None) -> "Iterator[sa.Connection]":
    from longevity.environment import load_settings
    from longevity.store.opening import prepare_database

    with plain_errors():
        engine = prepare_database(load_settings(data_dir=data_dir))
        with engine.begin() as connection:
            yield connection
        engine.dispose()


@app.command()
def create(
    tenant: Annotated[str, typer.Option(help="Whose data it reaches. `default` owns what was stored without keys.")],
    scope: Annotated[Literal["read", "write"], typer.Option(help="Write includes read.")] = "write",
    label: Annotated[str, typer.Option(help="A note on who holds it.")] = "",
    data_dir: DataDir = None,
) -> None:
    """Print a new key. From the first key on, every caller needs one."""
    from longevity.core.errors import InputError
    from longevity.store import keys

    with _transaction(data_dir) as connection:
        if not re.fullmatch(r"[a-z0-9][a-z0-9_.-]{0,63}", tenant) or len(label) > 200 or not label.isprintable():
            raise InputError(
                "A tenant is up to 64 small letters, digits, dots, dashes and underscores, and a label is one line "
                "of up to 200 characters."
            )
        id_, key = keys.create(connection, tenant, scope, label)
    typer.echo(f"Made {id_} for {tenant}, to {scope}. The key is shown only now:", err=True)
    typer.echo(key)


@app.command("list")
def list_keys(data_dir: DataDir = None) -> None:
    """Show each key's id, tenant, scope, date, state and label."""
    from longevity.store import keys

    with _transaction(data_dir) as connection:
        for key in keys.listed(connection):
            made, state = (
                datetime.fromtimestamp(key["created_at"], UTC).date(),
                "revoked" if key["revoked_at"] else "active",
            )
            typer.echo(f"{key['id']}\t{key['tenant']}\t{key['scope']}\t{made}\t{state}\t{key['label']}")


@app.command()
def revoke(id: Annotated[str, typer.Argument(help="As `list` shows it.")], data_dir: DataDir = None) -> None:
    """Refuse a key from the next request on."""
    from longevity.store import keys

    with _transaction(data_dir) as connection:
        keys.revoke(connection, id)
    typer.echo(f"Revoked {id}.")
