import warnings
from contextlib import closing

import pytest

from longevity import Client, ResultWarning
from tests.support.hmd_site import HmdSite


@pytest.fixture(autouse=True)
def _quiet_about_synthetic_data():
    with warnings.catch_warnings(action="ignore", category=ResultWarning):
        yield


@pytest.fixture(scope="session")
def url(deployments):
    return str(deployments["embedded"].api.base_url)


@pytest.fixture(scope="session")
def remote(url):
    with Client(url) as client:
        yield client


@pytest.fixture(scope="session")
def local():
    """It holds what the shared services hold, and downloads from a stand-in for HMD."""
    with closing(HmdSite()) as site:
        with pytest.MonkeyPatch.context() as patch:
            for name, value in site.settings.items():
                patch.setenv(f"LONGEVITY_{name.upper()}", value)
            patch.setenv("no_proxy", "127.0.0.1")
            client = Client.local()
        with client:
            with warnings.catch_warnings(action="ignore", category=ResultWarning):
                client.calibrate(client.demo_dataset(), sex="male", name="synthetic")
            yield client
