import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from longevity.core.errors import UnavailableError
from longevity.store import schedule_tables, webhook_tables  # noqa: F401  (they add to the metadata)
from longevity.store.schema import migrate, require_current_schema
from longevity.store.tables import metadata


def test_the_migrations_build_the_declared_tables(engine):
    migrate(engine)
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_an_unmigrated_database_names_the_remedy(empty_engine):
    with pytest.raises(UnavailableError, match="longevity migrate"):
        require_current_schema(empty_engine)


def test_a_newer_database_is_left_alone(engine):
    with engine.begin() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(UnavailableError, match="newer release"):
        migrate(engine)
