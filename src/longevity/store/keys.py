"""API keys. Only a hash is stored; a key is 256 random bits, so a fast hash is enough."""

import hashlib
import secrets
from collections.abc import Sequence
from typing import Literal

import sqlalchemy as sa

from longevity.core.errors import InputError
from longevity.store.database import now
from longevity.store.tables import api_keys

Access = Literal["read", "write"]


def _hashed(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def create(connection: sa.Connection, tenant: str, scope: Access, label: str) -> tuple[str, str]:
    """Its id, and the key itself, which cannot be had again."""
    id_, key = f"key_{secrets.token_hex(6)}", f"lgv_{secrets.token_urlsafe(32)}"
    fields = {"id": id_, "hash": _hashed(key), "tenant": tenant, "scope": scope, "label": label}
    connection.execute(sa.insert(api_keys).values(**fields, created_at=now(connection)))
    return id_, key


def find(connection: sa.Connection, key: str) -> sa.RowMapping | None:
    return connection.execute(sa.select(api_keys).filter_by(hash=_hashed(key), revoked_at=None)).mappings().first()


def any_exist(connection: sa.Connection) -> bool:
    """Revoked keys count: revoking the last one must not open the service."""
    return connection.execute(sa.select(api_keys.c.id).limit(1)).first() is not None


def listed(connection: sa.Connection) -> Sequence[sa.RowMapping]:
    return connection.execute(sa.select(api_keys).order_by(api_keys.c.created_at)).mappings().all()


def revoke(connection: sa.Connection, id_: str) -> None:
    revoked_at = sa.func.coalesce(api_keys.c.revoked_at, now(connection))
    if not connection.execute(sa.update(api_keys).filter_by(id=id_).values(revoked_at=revoked_at)).rowcount:
        raise InputError("No key has that id.", remedy="`longevity keys list` shows the ids.")
