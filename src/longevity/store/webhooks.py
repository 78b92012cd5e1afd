"""A tenant's webhooks, and the events that it is owed. `outbox` holds what senders do to them."""

import base64
import secrets
import uuid
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, Literal

import sqlalchemy as sa

from longevity.core.errors import ConflictError, NotFoundError
from longevity.store.database import RowPage, newest_first, now
from longevity.store.scope import Scope
from longevity.store.webhook_tables import deliveries, webhooks

EventType = Literal["job.succeeded", "job.failed", "job.cancelled"]
DeliveryStatus = Literal["pending", "delivered", "failed"]

SECRET_PREFIX = "whsec_"
MOST_WEBHOOKS = 10


def create(scope: Scope, url: str, events: Sequence[EventType]) -> sa.RowMapping:
    """Needs the write lock."""
    if scope.connection.execute(scope.select(webhooks, sa.func.count())).scalar_one() >= MOST_WEBHOOKS:
        raise ConflictError(f"You have {MOST_WEBHOOKS} webhooks, which is the limit.", remedy="Delete one.")
    insert = scope.insert(webhooks).values(
        id=f"wh_{uuid.uuid4().hex}",
        url=url,
        events=list(dict.fromkeys(events)),
        secret=SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode(),
        created_at=now(scope.connection),
    )
    return scope.connection.execute(insert.returning(webhooks)).mappings().one()


def get(scope: Scope, id_: str) -> sa.RowMapping:
    row = scope.first(scope.select(webhooks).filter_by(id=id_)) if id_.isprintable() else None
    if row is None:
        raise NotFoundError(f"No webhook has the id {id_!r}.", remedy="GET /v1/webhooks lists them.")
    return row


def page(scope: Scope, cursor: int | None, limit: int) -> RowPage:
    return newest_first(scope.connection, webhooks, scope.select(webhooks), cursor, limit)


def delete(scope: Scope, id_: str) -> None:
    """With its deliveries, sent or not."""
    scope.connection.execute(scope.delete(webhooks).filter_by(id=get(scope, id_)["id"]))


def delivery_page(scope: Scope, id_: str, status: DeliveryStatus | None, cursor: int | None, limit: int) -> RowPage:
    query = scope.select(deliveries).filter_by(webhook=get(scope, id_)["id"])
    return newest_first(
        scope.connection, deliveries, query.filter_by(status=status) if status else query, cursor, limit
    )


def announce(scope: Scope, event_type: str, data: dict[str, Any]) -> None:
    """Call it in the transaction that makes the event true, so that neither exists without the other."""
    connection = scope.connection
    for webhook in connection.execute(scope.select(webhooks, webhooks.c.id, webhooks.c.events)).all():
        if event_type in webhook.events:
            moment = connection.execute(sa.select(now(connection))).scalar_one()
            timestamp = datetime.fromtimestamp(moment, UTC).isoformat(timespec="milliseconds")
            insert = scope.insert(deliveries).values(
                id=f"msg_{uuid.uuid4().hex}",
                webhook=webhook.id,
                payload={"type": event_type, "timestamp": timestamp, "data": data},
                status="pending",
                attempts=0,
                next_attempt_at=moment,
                created_at=moment,
            )
            connection.execute(insert)
