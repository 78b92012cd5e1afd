"""Schedules, their runs, approvals, and why a name moved."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_SEQUENCE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "schedules",
        sa.Column("sequence", _SEQUENCE, primary_key=True),
        sa.Column("id", sa.String(40), nullable=False, unique=True),
        sa.Column("tenant", sa.String(64), nullable=False),
        sa.Column("name", sa.String(200), nullable=False),
        sa.Column("definition", sa.JSON, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("next_run_at", sa.Double, index=True),
        sa.Column("last_job", sa.String(40)),
        sa.Column("created_at", sa.Double, nullable=False),
    )
    op.create_table(
        "schedule_runs",
        sa.Column("sequence", _SEQUENCE, primary_key=True),
        sa.Column("tenant", sa.String(64), nullable=False),
        sa.Column("schedule", sa.String(40), nullable=False, index=True),
        sa.Column("due_at", sa.Double, nullable=False),
        sa.Column("fired_at", sa.Double, nullable=False),
        sa.Column("job", sa.String(40)),
        sa.Column("error", sa.JSON),
    )
    op.create_table(
        "approvals",
        sa.Column("sequence", _SEQUENCE, primary_key=True),
        sa.Column("id", sa.String(40), nullable=False, unique=True),
        sa.Column("tenant", sa.String(64), nullable=False),
        sa.Column("name", sa.String(200), nullable=False, index=True),
        sa.Column("status", sa.String(20), nullable=False),
        sa.Column("job", sa.String(40), nullable=False),
        sa.Column("parameter_set", sa.String(40), nullable=False),
        sa.Column("replaces", sa.String(40)),
        sa.Column("report", sa.JSON, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("decided_at", sa.Double),
    )
    op.create_table(
        "name_moves",
        sa.Column("entry", _SEQUENCE, sa.ForeignKey("parameter_sets.sequence", ondelete="CASCADE"), primary_key=True),
        sa.Column("tenant", sa.String(64), nullable=False),
        sa.Column("cause", sa.String(20), nullable=False),
        sa.Column("approval", sa.String(40)),
    )
