"""The allow-list alone. Nothing here connects."""

import pytest
from pydantic import ValidationError

from longevity.core.errors import InputError
from longevity.settings import Settings
from longevity.workers.webhook_post import allowed_url

SETTINGS = Settings(webhook_origins="https://Hooks.example, http://risk.example:8080/")


@pytest.mark.parametrize(
    "url", ["https://hooks.example/a?b=c", "https://HOOKS.example:443", "http://risk.example:8080/"]
)
def test_a_listed_origin_is_allowed_but_none_by_default(url):
    assert allowed_url(url, SETTINGS).host in url.lower()
    with pytest.raises(InputError, match="LONGEVITY_WEBHOOK_ORIGINS"):
        allowed_url(url, Settings(webhook_origins=()))


@pytest.mark.parametrize(
    "url",
    [
        "http://hooks.example/",
        "https://hooks.example:8443/",
        "https://sub.hooks.example/",
        "https://hooks.example.other.example/",
        "https://hooks.example@other.example/",
        "https://user:word@hooks.example/",
        "http://risk.example/",
        "https://hooks.example:port/",
    ],
)
def test_anything_else_is_refused(url):
    with pytest.raises(InputError) as refusal:
        allowed_url(url, SETTINGS)
    assert refusal.value.field == "url"


@pytest.mark.parametrize("origins", ["hooks.example", "https://*.example", "https://hooks.example/only/here"])
def test_a_setting_that_would_not_mean_what_it_says_is_refused(origins):
    with pytest.raises(ValidationError, match="no path, login or wildcard"):
        Settings(webhook_origins=origins)
