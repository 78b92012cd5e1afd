"""The life of a job. Every change of state is one conditional UPDATE, so no two processes can both win."""

import uuid
from dataclasses import dataclass
from typing import Any, Literal

import sqlalchemy as sa

from longevity.core.errors import NotFoundError
from longevity.store.database import RowPage, newest_first, now
from longevity.store.tables import jobs

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
OPEN_STATUSES = ("queued", "running")
Json = dict[str, Any]


@dataclass(frozen=True)
class Claim:
    """One attempt's right to work on a job."""

    id: str
    attempt: int
    kind: str
    request: Json
    warnings: list[Json]


def create(connection: sa.Connection, kind: str, request: Json, warnings: list[Json], patience: float) -> sa.RowMapping:
    """`patience` is how many seconds may pass before the sweeper publishes the job again."""
    insert = sa.insert(jobs).values(
        id=f"job_{uuid.uuid4().hex}",
        kind=kind,
        status="queued",
        progress=0.0,
        request=request,
        warnings=warnings,
        attempt=0,
        lost_attempts=0,
        due_at=now(connection) + patience,
        created_at=now(connection),
    )
    return connection.execute(insert.returning(jobs)).mappings().one()


def get(connection: sa.Connection, id_: str) -> sa.RowMapping:
    row = connection.execute(sa.select(jobs).filter_by(id=id_)).mappings().first() if id_.isprintable() else None
    if row is None:
        raise NotFoundError(f"No job has the id {id_!r}.", remedy="GET /v1/jobs lists them.")
    return row


def page(connection: sa.Connection, kind: str | None, status: Status | None, cursor: int | None, limit: int) -> RowPage:
    """Without the results, which can be large."""
    filters = {name: value for name, value in (("kind", kind), ("status", status)) if value}
    query = sa.select(*(column for column in jobs.c if column.name != "result")).filter_by(**filters)
    return newest_first(connection, jobs, query, cursor, limit)


def oldest_queued(connection: sa.Connection) -> str | None:
    return connection.scalar(sa.select(jobs.c.id).filter_by(status="queued").order_by(jobs.c.sequence).limit(1))


def claim(connection: sa.Connection, id_: str, lease: float) -> Claim | None:
    update = (
        sa.update(jobs)
        .filter_by(id=id_, status="queued")
        .values(
            status="running",
            attempt=jobs.c.attempt + 1,
            started_at=now(connection),
            due_at=now(connection) + lease,
        )
        .returning(jobs.c.id, jobs.c.attempt, jobs.c.kind, jobs.c.request, jobs.c.warnings)
    )
    row = connection.execute(update).mappings().first()
    return Claim(**row) if row else None


def _update_if_current(connection: sa.Connection, held: Claim, **values: Any) -> bool:
    update = sa.update(jobs).filter_by(id=held.id, attempt=held.attempt, status="running").values(**values)
    return connection.execute(update).rowcount == 1


def renew(connection: sa.Connection, held: Claim, lease: float, progress: float) -> bool:
    return _update_if_current(connection, held, due_at=now(connection) + lease, progress=progress)


def succeed(connection: sa.Connection, held: Claim, result: Json, warnings: list[Json]) -> bool:
    ending = {"status": "succeeded", "progress": 1.0, "finished_at": now(connection)}
    return _update_if_current(connection, held, result=result, warnings=warnings, **ending)


def fail(connection: sa.Connection, held: Claim, error: Json) -> bool:
    return _update_if_current(connection, held, status="failed", error=error, finished_at=now(connection))


def release(connection: sa.Connection, held: Claim) -> bool:
    """Hand the job back at no cost to its attempts."""
    return _update_if_current(connection, held, status="queued", progress=0.0, due_at=now(connection))


def take_overdue(connection: sa.Connection, patience: float, max_attempts: int, lost_error: Json) -> list[str]:
    """Requeue jobs whose lease ran out, or fail them at the limit. Returns the jobs to publish again."""
    overdue = sa.update(jobs).where(jobs.c.due_at <= now(connection))
    expired = overdue.filter_by(status="running").values(lost_attempts=jobs.c.lost_attempts + 1)
    exhausted = expired.where(jobs.c.lost_attempts + 1 >= max_attempts)
    connection.execute(exhausted.values(status="failed", error=lost_error, finished_at=now(connection)))
    connection.execute(expired.where(jobs.c.lost_attempts + 1 < max_attempts).values(status="queued", progress=0.0))
    waiting = overdue.filter_by(status="queued").values(due_at=now(connection) + patience)
    return [row.id for row in sorted(connection.execute(waiting.returning(jobs.c.sequence, jobs.c.id)))]
