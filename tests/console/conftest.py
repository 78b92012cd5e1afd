import shutil
from contextlib import closing
from urllib.parse import urlsplit

import pytest

from tests.console.browser import Browser


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    binary, driver = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    if not (binary and driver):
        pytest.skip("chromium and chromedriver are not both on PATH")
    with closing(Browser(binary, driver, tmp_path_factory.mktemp("downloads"))) as browser:
        yield browser


@pytest.fixture
def browser(chromium):
    """Every test also checks that no script failed, no policy was breached, and nothing went to another host."""
    yield chromium
    complaints, requests = chromium.complaints(), chromium.requests()
    assert complaints == []
    assert {urlsplit(url).netloc for url in requests} == {urlsplit(chromium.driver.current_url).netloc}
    assert [url for url in requests if "lgv_" in url] == []
