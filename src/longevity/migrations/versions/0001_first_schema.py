"""Datasets, parameter sets, portfolios, jobs, workers and keys."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_SEQUENCE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    for noun in ("dataset", "parameter_set", "portfolio"):
        entries, contents = f"{noun}s", f"{noun}_contents"
        op.create_table(
            contents,
            sa.Column("id", sa.String(40), primary_key=True),
            sa.Column("content", sa.LargeBinary, nullable=False),
        )
        op.create_table(
            entries,
            sa.Column("sequence", _SEQUENCE, primary_key=True),
            sa.Column("id", sa.String(40), sa.ForeignKey(f"{contents}.id"), nullable=False, index=True),
            sa.Column("tenant", sa.String(64), nullable=False),
            sa.Column("name", sa.String(200), nullable=entries == "parameter_sets", index=True),
            sa.Column("summary", sa.JSON, nullable=False),
            sa.Column("created_at", sa.Double, nullable=False),
        )
    op.create_table(
        "jobs",
        sa.Column("sequence", _SEQUENCE, primary_key=True),
        sa.Column("id", sa.String(40), nullable=False, unique=True),
        sa.Column("tenant", sa.String(64), nullable=False, index=True),
        sa.Column("kind", sa.String(40), nullable=False, index=True),
        sa.Column("status", sa.String(20), nullable=False, index=True),
        sa.Column("progress", sa.Double, nullable=False),
        sa.Column("request", sa.JSON, nullable=False),
        sa.Column("result", sa.JSON),
        sa.Column("warnings", sa.JSON, nullable=False),
        sa.Column("error", sa.JSON),
        sa.Column("is_long", sa.Boolean, nullable=False),
        sa.Column("parent", sa.String(40), index=True),
        sa.Column("parts_left", sa.Integer, nullable=False),
        sa.Column("output", sa.LargeBinary),
        sa.Column("attempt", sa.Integer, nullable=False),
        sa.Column("lost_attempts", sa.Integer, nullable=False),
        sa.Column("due_at", sa.Double, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("started_at", sa.Double),
        sa.Column("finished_at", sa.Double),
    )
    op.create_table(
        "workers",
        sa.Column("id", sa.String(40), primary_key=True),
        sa.Column("alive_until", sa.Double, nullable=False),
    )
    op.create_table(
        "uses",
        sa.Column("tenant", sa.String(64), primary_key=True),
        sa.Column("user_id", sa.String(40), primary_key=True),
        sa.Column("used_id", sa.String(40), primary_key=True, index=True),
    )
    op.create_table(
        "api_keys",
        sa.Column("id", sa.String(40), primary_key=True),
        sa.Column("hash", sa.String(64), nullable=False, unique=True),
        sa.Column("tenant", sa.String(64), nullable=False),
        sa.Column("scope", sa.String(10), nullable=False),
        sa.Column("label", sa.String(200), nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("revoked_at", sa.Double),
    )
    op.create_table(
        "idempotency_keys",
        sa.Column("tenant", sa.String(64), primary_key=True),
        sa.Column("key", sa.String(255), primary_key=True),
        sa.Column("fingerprint", sa.String(64), nullable=False),
        sa.Column("answer", sa.JSON, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False, index=True),
    )
