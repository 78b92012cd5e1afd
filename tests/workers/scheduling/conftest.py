from contextlib import closing

import pytest

from longevity.settings import Settings
from longevity.store.tables import metadata
from tests.support.bench import Bench


@pytest.fixture(scope="session")
def reused_database(postgres):
    """Emptied after each test, which is far quicker than making and removing one for each."""
    return postgres.new_database()


@pytest.fixture(params=["sqlite", "postgres"])
def bench(request, tmp_path):
    url = request.getfixturevalue("reused_database") if request.param == "postgres" else None
    with closing(Bench(Settings(data_dir=tmp_path, database_url=url))) as bench:
        yield bench
        with bench.library.engine.begin() as connection:
            for table in reversed(metadata.sorted_tables):
                connection.execute(table.delete())
