from contextlib import closing

import pytest

from longevity.settings import Settings
from tests.support.bench import Bench


@pytest.fixture(params=["sqlite", "postgres"])
def bench(request, tmp_path):
    url = request.getfixturevalue("postgres").new_database() if request.param == "postgres" else None
    with closing(Bench(Settings(data_dir=tmp_path, database_url=url))) as bench:
        yield bench
