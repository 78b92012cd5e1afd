"""Answers kept by Idempotency-Key. One is stored in the transaction that it reports, so neither exists alone."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from longevity.core.errors import InputError
from longevity.store.database import now
from longevity.store.scope import Scope
from longevity.store.tables import idempotency_keys

_KEPT_SECONDS = 7 * 24 * 3600


@dataclass(frozen=True)
class Attempt:
    key: str
    fingerprint: str  # of the request


def earlier_answer(scope: Scope, attempt: Attempt) -> dict[str, Any] | None:
    row = scope.first(scope.select(idempotency_keys).filter_by(key=attempt.key))
    if row is not None and row["fingerprint"] != attempt.fingerprint:
        raise InputError(
            "This key was used for a different request.", field="Idempotency-Key", remedy="Use a new key for each."
        )
    return row["answer"] if row else None


def keep(scope: Scope, attempt: Attempt, answer: dict[str, Any]) -> None:
    fields = {"key": attempt.key, "fingerprint": attempt.fingerprint, "answer": answer}
    scope.connection.execute(scope.insert(idempotency_keys).values(**fields, created_at=now(scope.connection)))


def forget_old(connection: sa.Connection) -> None:
    connection.execute(
        sa.delete(idempotency_keys).where(idempotency_keys.c.created_at < now(connection) - _KEPT_SECONDS)
    )
