"""Datasets, parameter sets and portfolios: contents that never change, and the names they were stored under."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from longevity.core.errors import NotFoundError
from longevity.store import tables
from longevity.store.database import RowPage, newest_first, now, upsert


@dataclass(frozen=True)
class Catalogue:
    noun: str
    route: str
    id_prefix: str
    entries: sa.Table
    contents: sa.Table

    def id_for(self, content_hash: str) -> str:
        return self.id_prefix + content_hash[:32]

    def add(
        self, connection: sa.Connection, id_: str, name: str | None, content: bytes, summary: dict[str, Any]
    ) -> sa.RowMapping:
        """Make this content the name's current version. If it already is, nothing is added."""
        connection.execute(upsert(connection, self.contents).values(id=id_, content=content).on_conflict_do_nothing())
        current = self._newest(connection, self.entries.c.name == name if name else self.entries.c.id == id_)
        if current is not None and current["id"] == id_:
            return current
        insert = sa.insert(self.entries).values(id=id_, name=name, summary=summary, created_at=now(connection))
        return connection.execute(insert.returning(self.entries)).mappings().one()

    def find(self, connection: sa.Connection, reference: str) -> sa.RowMapping:
        """By id, or else the current version of a name."""
        for column in (self.entries.c.id, self.entries.c.name) if reference.isprintable() else ():
            if (entry := self._newest(connection, column == reference)) is not None:
                return entry
        raise NotFoundError(
            f"No {self.noun} has the id or name {reference!r}.", remedy=f"GET /v1/{self.route} lists them."
        )

    def content(self, connection: sa.Connection, id_: str) -> bytes:
        return bytes(connection.execute(sa.select(self.contents.c.content).filter_by(id=id_)).scalar_one())

    def page(self, connection: sa.Connection, name: str | None, cursor: int | None, limit: int) -> RowPage:
        query = sa.select(self.entries)
        return newest_first(connection, self.entries, query.filter_by(name=name) if name else query, cursor, limit)

    def _newest(self, connection: sa.Connection, condition: sa.ColumnElement[bool]) -> sa.RowMapping | None:
        query = sa.select(self.entries).where(condition).order_by(self.entries.c.sequence.desc()).limit(1)
        return connection.execute(query).mappings().first()


DATASETS = Catalogue("dataset", "datasets", "ds_", tables.datasets, tables.dataset_contents)
PARAMETER_SETS = Catalogue(
    "parameter set", "parameter-sets", "ps_", tables.parameter_sets, tables.parameter_set_contents
)
PORTFOLIOS = Catalogue("portfolio", "portfolios", "pf_", tables.portfolios, tables.portfolio_contents)
