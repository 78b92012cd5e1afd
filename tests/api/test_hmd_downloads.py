from contextlib import closing
from urllib.parse import quote_plus

import pytest

from tests.support.deployment import Deployment
from tests.support.hmd_site import PASSWORD, USERNAME, HmdSite


@pytest.fixture(scope="module")
def running_site():
    with closing(HmdSite()) as site:
        yield site


@pytest.fixture
def site(running_site):
    running_site.reset()
    return running_site


@pytest.fixture(scope="module", params=["embedded", "celery"])
def service(request, running_site, tmp_path_factory):
    postgres = request.getfixturevalue("postgres") if request.param == "celery" else None
    with closing(Deployment(tmp_path_factory.mktemp("hmd"), postgres, **running_site.settings)) as deployment:
        yield deployment


def test_only_changed_data_makes_a_new_version(service, site):
    api = service.api
    first, again = (api.run("hmd-downloads", country=country)["result"] for country in ("SYN", "syn"))
    assert (first["new_version"], again["new_version"]) == (True, False) and first["dataset"] == again["dataset"]
    site.publish("SYN", seed=2)
    revised = api.run("hmd-downloads", country="SYN")["result"]
    versions = api.get("/v1/datasets", params={"name": "SYN"}).json()["items"]
    assert revised["new_version"] and [version["id"] for version in versions] == [revised["dataset"], first["dataset"]]
    assert api.run("hmd-downloads", country="SYN", name="mine")["result"]["new_version"]
    assert api.get("/v1/datasets/mine").json()["id"] == revised["dataset"]


def test_a_failure_stores_nothing_and_shows_no_credentials(service, site):
    site.password = "another"
    job = service.api.job(service.api.submit("hmd-downloads", country="SYN", name="never"), wait=60)
    assert job["error"]["code"] == "hmd_login_refused" and job["request"] == {"country": "SYN", "name": "never"}
    assert service.api.get("/v1/datasets/never").status_code == 404
    for secret in (USERNAME, PASSWORD, quote_plus(USERNAME), quote_plus(PASSWORD)):
        assert secret not in service.logs + str(job)


@pytest.mark.parametrize("fields", [{"country": "New Zealand"}, {"password": "x"}, {"url": "x"}])
def test_a_request_holds_only_a_code_and_a_name(service, fields):
    assert service.api.refusal("hmd-downloads", **{"country": "SYN"} | fields)["field"] in fields


def test_without_a_login_the_request_is_refused_at_once(site, tmp_path):
    with closing(Deployment(tmp_path, hmd_url=site.url)) as bare:
        problem = bare.api.refusal("hmd-downloads", country="SYN")
        assert problem["code"] == "hmd_not_configured" and "LONGEVITY_HMD_USERNAME" in problem["remedy"]
        assert not bare.api.get("/v1/jobs").json()["items"]
