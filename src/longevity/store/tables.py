"""The schema. A test holds it equal to what the migrations build. Times are seconds since 1970, UTC."""

import sqlalchemy as sa

metadata = sa.MetaData()

_ID = sa.String(40)
_NAME = sa.String(200)


def _sequence() -> sa.Column[int]:
    """Orders a listing, and is its cursor."""
    return sa.Column("sequence", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True)


dataset_contents = sa.Table(
    "dataset_contents",
    metadata,
    sa.Column("id", _ID, primary_key=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

# A name's newest row is its current version.
datasets = sa.Table(
    "datasets",
    metadata,
    _sequence(),
    sa.Column("id", _ID, sa.ForeignKey("dataset_contents.id"), nullable=False, index=True),
    sa.Column("name", _NAME, nullable=False, index=True),
    sa.Column("summary", sa.JSON, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
)

parameter_set_contents = sa.Table(
    "parameter_set_contents",
    metadata,
    sa.Column("id", _ID, primary_key=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

parameter_sets = sa.Table(
    "parameter_sets",
    metadata,
    _sequence(),
    sa.Column("id", _ID, sa.ForeignKey("parameter_set_contents.id"), nullable=False, index=True),
    sa.Column("name", _NAME, index=True),
    sa.Column("summary", sa.JSON, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
)

jobs = sa.Table(
    "jobs",
    metadata,
    _sequence(),
    sa.Column("id", _ID, nullable=False, unique=True),
    sa.Column("kind", sa.String(40), nullable=False, index=True),
    sa.Column("status", sa.String(20), nullable=False, index=True),
    sa.Column("progress", sa.Double, nullable=False),
    sa.Column("request", sa.JSON, nullable=False),
    sa.Column("result", sa.JSON(none_as_null=True)),
    sa.Column("warnings", sa.JSON, nullable=False),
    sa.Column("error", sa.JSON(none_as_null=True)),
    sa.Column("attempt", sa.Integer, nullable=False),  # only this attempt may write
    sa.Column("lost_attempts", sa.Integer, nullable=False),
    sa.Column("due_at", sa.Double, nullable=False),  # when the sweeper steps in: the lease's end, if running
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("started_at", sa.Double),
    sa.Column("finished_at", sa.Double),
)

workers = sa.Table(
    "workers",
    metadata,
    sa.Column("id", _ID, primary_key=True),
    sa.Column("alive_until", sa.Double, nullable=False),
)
