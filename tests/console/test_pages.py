import pytest


@pytest.fixture
def api(deployments):
    return deployments["embedded"].api


@pytest.mark.parametrize("path", ["/", "/?from=mail", "/docs", "/docs?from=mail", "/static/report-frame.html"])
def test_a_page_may_load_nothing_from_elsewhere_and_run_no_inline_script(api, path):
    response = api.get(path)
    assert (response.status_code, response.headers["content-type"]) == (200, "text/html; charset=utf-8")
    policy = {name: rest for name, *rest in map(str.split, response.headers["content-security-policy"].split(";"))}
    assert policy["default-src"] == ["'none'"] and policy.get("script-src", ["'self'"]) == ["'self'"]
    sources = {source for name in policy if name.endswith("-src") for source in policy[name]}
    assert sources <= {"'none'", "'self'", "'unsafe-inline'", "data:", "blob:"}


def test_a_browser_checks_its_copy_of_a_file_before_using_it(api):
    first = api.get("/static/main.js")
    assert first.headers["cache-control"] == "no-cache"
    assert api.get("/static/main.js", headers={"If-None-Match": first.headers["etag"]}).status_code == 304


@pytest.mark.parametrize("path", ["/static/none.js", "/static/views", "/static/%2e%2e/pages.py", "/static/%00"])
def test_nothing_else_is_served_as_a_file(api, path):
    response = api.get(path)
    assert (response.status_code, response.json()["code"]) == (404, "not_found")


def test_the_pages_are_not_part_of_the_api(api):
    paths = api.get("/openapi.json").json()["paths"]
    assert not [path for path in paths if path in ("/", "/docs") or path.startswith("/static")]
