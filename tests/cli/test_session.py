import pytest

from longevity import RequestError

SERVER = {"LONGEVITY_URL": "http://environment", "LONGEVITY_API_KEY": "its-key"}


class Unreachable:
    """Says where a client would have gone."""

    def __init__(self, url, key):
        raise RequestError(f"server {url}, key {key}")

    @staticmethod
    def local(folder, key):
        raise RequestError(f"folder {folder}, key {key}")


@pytest.mark.parametrize(
    ("flags", "settings", "place"),
    [
        ([], {}, "folder longevity-data, key None"),
        ([], {"LONGEVITY_DATA_DIR": "set"}, "folder set, key None"),
        ([], SERVER | {"LONGEVITY_DATA_DIR": "set"}, "server http://environment, key its-key"),
        (["--url", "http://flag", "--key", "given"], SERVER, "server http://flag, key given"),
        (["--data-dir", "here"], SERVER, "folder here, key None"),
    ],
)
def test_a_flag_counts_before_the_environment_and_a_url_before_a_folder(longevity, monkeypatch, flags, settings, place):
    monkeypatch.setattr("longevity.client.client.Client", Unreachable)
    messages = longevity("jobs", "list", *flags, **settings).stderr
    assert f"Error: {place}" in messages and ("in the new folder" in messages) == place.startswith("folder")
