"""What refers to what, so that no deletion leaves a result without its inputs."""

from collections.abc import Iterable

from longevity.core.errors import ConflictError
from longevity.store.database import upsert
from longevity.store.scope import Scope
from longevity.store.tables import uses

_NAMED_USERS = 5


def record(scope: Scope, user: str, used: Iterable[str]) -> None:
    for id_ in used:
        insert = upsert(scope.connection, uses).values(tenant=scope.tenant, user_id=user, used_id=id_)
        scope.connection.execute(insert.on_conflict_do_nothing())


def used_by(scope: Scope, user: str) -> list[str]:
    """For a job, what it read and what it stored."""
    query = scope.select(uses, uses.c.used_id).filter_by(user_id=user).order_by(uses.c.used_id)
    return list(scope.connection.scalars(query))


def release(scope: Scope, id_: str) -> None:
    """Call when deleting. Raises ConflictError while anything refers to it."""
    query = scope.select(uses, uses.c.user_id).filter_by(used_id=id_).order_by(uses.c.user_id).limit(_NAMED_USERS)
    if users := scope.connection.scalars(query).all():
        more = " and perhaps more" if len(users) == _NAMED_USERS else ""
        raise ConflictError(f"{id_} is used by {', '.join(users)}{more}.", remedy="Delete those first.")
    scope.connection.execute(scope.delete(uses).filter_by(user_id=id_))
