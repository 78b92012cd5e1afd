"""How workers are told of a job. The database holds the truth, so a lost call only delays it."""

from typing import Protocol

import sqlalchemy as sa

from longevity.core.errors import Failure
from longevity.settings import Settings
from longevity.store import jobs, presence
from longevity.workers.repeater import Repeater


class Dispatcher(Protocol):
    def publish(self, job_id: str) -> bool:
        """False if the call did not get through."""

    def check(self) -> None:
        """Raise UnavailableError if calls cannot get through."""

    def close(self) -> None: ...


def sweep(engine: sa.Engine, dispatcher: Dispatcher, settings: Settings) -> None:
    """Publish again what has waited too long or lost its worker. Any number of sweepers may run."""
    message = (
        f"The job's worker died or went silent {settings.max_attempts} times. "
        "It may have run out of memory: try a smaller job, or see the worker's log."
    )
    lost = Failure(code="worker_lost", message=message).model_dump()
    with engine.begin() as connection:
        overdue = jobs.take_overdue(connection, settings.lease_seconds, settings.max_attempts, lost)
        presence.forget_silent(connection)
    for job_id in overdue:
        if not dispatcher.publish(job_id):
            break


def start_sweeper(engine: sa.Engine, dispatcher: Dispatcher, settings: Settings) -> Repeater:
    return Repeater("sweeper", min(settings.lease_seconds / 4, 2), lambda: sweep(engine, dispatcher, settings))
