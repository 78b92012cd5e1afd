import os

import pytest
from typer.testing import CliRunner

from longevity.cli.main import app


@pytest.fixture(scope="session")
def url(deployments):
    return str(deployments["embedded"].api.base_url)


@pytest.fixture
def longevity(tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder: starting Python for each would cost seconds."""
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("LONGEVITY_")]:
        monkeypatch.delenv(name)

    def run(*arguments, input=None, **settings):
        return CliRunner().invoke(app, list(map(str, arguments)), input, settings, catch_exceptions=False)

    return run


@pytest.fixture
def served(longevity, url):
    """The same, against the shared service."""
    return lambda *arguments, **options: longevity(*arguments, LONGEVITY_URL=url, **options)
