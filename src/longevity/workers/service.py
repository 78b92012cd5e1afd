"""The running service as the API sees it: a database, a way to wake workers, and a sweeper."""

from typing import Any

import sqlalchemy as sa

from longevity.core.errors import UnavailableError
from longevity.core.schema import Schema
from longevity.settings import Settings
from longevity.store import jobs, presence
from longevity.store.database import open_database
from longevity.store.library import Library
from longevity.store.schema import migrate, require_current_schema
from longevity.workers.dispatch import Dispatcher, start_sweeper
from longevity.workers.embedded import LocalPool
from longevity.workers.kinds.base import Context, JobKind


def prepare_database(settings: Settings) -> sa.Engine:
    """The embedded SQLite file migrates itself. A shared database is migrated only on command."""
    engine = open_database(settings.database())
    if settings.database_url is None:
        migrate(engine)
    require_current_schema(engine)
    return engine


def _dispatcher(settings: Settings) -> Dispatcher:
    if settings.broker_url is None:
        return LocalPool(settings)
    from longevity.workers.celery_queue import CeleryDispatcher  # the embedded mode never loads Celery

    return CeleryDispatcher(settings)


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.engine = prepare_database(settings)
        self.library = Library(self.engine)
        self._dispatcher = _dispatcher(settings)
        self._sweeper = start_sweeper(self.engine, self._dispatcher, settings)

    def close(self) -> None:
        self._sweeper.stop()
        self._dispatcher.close()
        self.engine.dispose()

    def submit(self, kind: JobKind[Any, Any], request: Schema) -> sa.RowMapping:
        """The job is committed before it is published."""
        resolved, warnings = kind.resolve(request, Context(self.library, self.settings))
        with self.engine.begin() as connection:
            job = jobs.create(
                connection,
                kind.name,
                resolved.model_dump(mode="json"),
                [warning.model_dump() for warning in warnings],
                self.settings.lease_seconds,
            )
        self._dispatcher.publish(job["id"])
        return job

    def job(self, job_id: str) -> sa.RowMapping:
        with self.engine.connect() as connection:
            return jobs.get(connection, job_id)

    def ready_workers(self) -> int:
        """Raises UnavailableError unless a job could run now."""
        self._dispatcher.check()
        with self.engine.connect() as connection:
            alive = presence.count_alive(connection)
        if not alive:
            remedy = "Start `longevity worker`, or wait" if self.settings.broker_url else "Wait"
            raise UnavailableError("No worker is ready.", remedy=f"{remedy}: a first start compiles its kernels.")
        return alive
