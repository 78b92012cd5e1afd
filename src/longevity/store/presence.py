"""Which worker processes are alive, for the readiness check."""

import sqlalchemy as sa

from longevity.store.database import now, upsert
from longevity.store.tables import workers


def announce(connection: sa.Connection, worker_id: str, seconds: float) -> None:
    until = {"alive_until": now(connection) + seconds}
    insert = upsert(connection, workers).values(id=worker_id, **until)
    connection.execute(insert.on_conflict_do_update(index_elements=[workers.c.id], set_=until))


def withdraw(connection: sa.Connection, worker_id: str) -> None:
    connection.execute(sa.delete(workers).filter_by(id=worker_id))


def forget_silent(connection: sa.Connection) -> None:
    connection.execute(sa.delete(workers).where(workers.c.alive_until < now(connection)))


def count_alive(connection: sa.Connection) -> int:
    return connection.execute(sa.select(sa.func.count()).where(workers.c.alive_until >= now(connection))).scalar_one()
