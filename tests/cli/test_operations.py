import pytest

from tests.support.servers import free_port


@pytest.mark.parametrize(
    ("command", "settings", "code", "words"),
    [
        ("worker", {}, 2, "LONGEVITY_BROKER_URL"),
        ("serve", {"LONGEVITY_BROKER_URL": "redis://:secret@127.0.0.1"}, 2, "LONGEVITY_DATABASE_URL"),
        ("serve", {"LONGEVITY_WORKERS": "many"}, 2, "LONGEVITY_WORKERS"),
        ("migrate", {"LONGEVITY_DATABASE_URL": f"postgresql://u:secret@127.0.0.1:{free_port()}/d"}, 1, "not answering"),
    ],
)
def test_bad_settings_are_named_without_their_secrets(longevity, command, settings, code, words):
    done = longevity(command, **settings)
    assert done.exit_code == code and words in done.stderr and "secret" not in done.stderr
