from datetime import datetime
from functools import partial
from typing import Any, TypeVar

import sqlalchemy as sa
from fastapi import APIRouter, Response
from pydantic import Field, HttpUrl

from longevity.api.dependencies import CurrentAccount, Page, Paging
from longevity.core.schema import Schema
from longevity.store import webhooks
from longevity.store.scope import Scope
from longevity.store.webhooks import DeliveryStatus, EventType
from longevity.workers.webhook_post import allowed_url

router = APIRouter(prefix="/v1/webhooks", tags=["webhooks"])

_View = TypeVar("_View", bound=Schema)


class WebhookRequest(Schema):
    url: HttpUrl
    """Its scheme, host and port must be allowed by the operator."""
    events: list[EventType] = Field(
        default=["job.succeeded", "job.failed", "job.cancelled"], min_length=1, max_length=20
    )


class Webhook(Schema):
    id: str
    url: str
    events: list[EventType]
    created_at: datetime


class NewWebhook(Webhook):
    secret: str
    """Verifies the signatures. No other route shows it."""


class Delivery(Schema):
    id: str
    """The `webhook-id` header of every attempt."""
    payload: dict[str, Any]
    status: DeliveryStatus
    attempts: int
    last_error: str | None
    next_attempt_at: datetime | None
    created_at: datetime


_Deliveries = Page[Delivery]  # Pydantic cannot read its docstrings from the last line of a long signature


def _view(view: type[_View], row: sa.RowMapping) -> _View:
    return view(**{name: row[name] for name in view.model_fields})


@router.post("", status_code=201)
def create_webhook(body: WebhookRequest, account: CurrentAccount, response: Response) -> NewWebhook:
    """Have events posted to a URL, signed by the Standard Webhooks scheme."""

    def create(scope: Scope) -> NewWebhook:
        return _view(NewWebhook, webhooks.create(scope, str(allowed_url(body.url, account.settings)), body.events))

    webhook = account.write(NewWebhook, create)
    response.headers["Location"] = f"{router.prefix}/{webhook.id}"
    response.headers["Cache-Control"] = "no-store"
    return webhook


@router.get("")
def list_webhooks(account: CurrentAccount, paging: Paging) -> Page[Webhook]:
    with account.library.reading() as scope:
        return paging.page(partial(webhooks.page, scope), partial(_view, Webhook))


@router.get("/{id}")
def get_webhook(id: str, account: CurrentAccount) -> Webhook:
    with account.library.reading() as scope:
        return _view(Webhook, webhooks.get(scope, id))


@router.delete("/{id}", status_code=204)
def delete_webhook(id: str, account: CurrentAccount) -> None:
    """With its deliveries, sent or not."""
    with account.library.writing() as scope:
        webhooks.delete(scope, id)


@router.get("/{id}/deliveries")
def list_deliveries(
    id: str, account: CurrentAccount, paging: Paging, status: DeliveryStatus | None = None
) -> _Deliveries:
    """Kept for 30 days."""
    with account.library.reading() as scope:
        return paging.page(partial(webhooks.delivery_page, scope, id, status), partial(_view, Delivery))
