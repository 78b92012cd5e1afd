"""How workers are told of a job. The database holds the truth, so a lost call only delays it."""

from typing import Protocol

import sqlalchemy as sa

from longevity.core.errors import Failure
from longevity.settings import Settings
from longevity.store import idempotency, leases, presence
from longevity.store.database import writing
from longevity.workers.repeater import Repeater


class Dispatcher(Protocol):
    def wake(self, count: int) -> None:
        """Tell workers that this many jobs or parts are waiting. Never raises."""

    def check(self) -> None:
        """Raise UnavailableError if calls cannot get through."""

    def close(self) -> None: ...


def sweep(engine: sa.Engine, dispatcher: Dispatcher, settings: Settings) -> None:
    """Wake workers again for what has waited too long or lost its worker. Any number of sweepers may run."""
    message = (
        f"The job's worker died or went silent {settings.max_attempts} times. "
        "It may have run out of memory: try a smaller job, or see the worker's log."
    )
    lost = Failure(code="worker_lost", message=message).model_dump()
    with writing(engine) as connection:
        overdue = leases.take_overdue(connection, settings.lease_seconds, settings.max_attempts, lost)
        presence.forget_silent(connection)
        idempotency.forget_old(connection)
    dispatcher.wake(overdue)


def start_sweeper(engine: sa.Engine, dispatcher: Dispatcher, settings: Settings) -> Repeater:
    return Repeater("sweeper", min(settings.lease_seconds / 4, 2), lambda: sweep(engine, dispatcher, settings))
