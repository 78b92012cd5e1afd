"""Reports and charts as they are served."""

import json
import re
from base64 import b64decode
from contextlib import closing
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from longevity.api.reports.sources import request_text
from longevity.version import VERSION
from tests.support.deployment import Deployment
from tests.support.hmd import hmd_files
from tests.support.hmd_site import HmdSite

MARKUP = '<script>alert("$x^{")</script>&'


class Page(HTMLParser):
    def __init__(self, api, job_id):
        super().__init__()
        self.response, self.tags, self.links, self.text = api.get(f"/v1/jobs/{job_id}/report"), set(), [], ""
        assert self.response.headers["content-type"] == "text/html; charset=utf-8", self.response.text
        self.feed(self.response.text)
        self.charts = [b64decode(link.partition(",")[2]) for link in self.links if link.startswith("data:image/svg")]

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.text += text


def words_of(svg):
    return "".join(ElementTree.fromstring(svg).itertext())


@pytest.fixture
def embedded(deployments):
    return deployments["embedded"].api


def test_a_report_opens_with_the_result_ends_with_its_source_and_needs_nothing_else(api):
    job = api.run("simulations", parameter_set="synthetic", paths=100, horizon=5)
    page, dataset = Page(api, job["id"]), api.get("/v1/datasets/synthetic").json()
    in_order = [
        "Synthetic data",
        f"{job['result']['outputs'][0]['mean'][-1]:.2f} years",
        *(warning["message"] for warning in job["warnings"]),
        "Projections",
        *dataset["sources"],
        dataset["data_hash"],
        request_text(job["request"]),
        f"Seed{job['request']['seed']}",
        f"longevity {VERSION}",
    ]
    assert re.search(".*".join(map(re.escape, in_order)), page.text, re.DOTALL)
    assert "Human Mortality Database" not in page.text
    assert all(link.startswith("data:") for link in page.links) and "url(" not in page.text
    assert "default-src 'none'" in page.response.headers["content-security-policy"]
    assert len(page.charts) == 2 and all("(synthetic data)" in words_of(chart) for chart in page.charts)


def test_each_chart_is_offered_as_svg_and_png(embedded):
    job = embedded.run("bond-prices", parameter_set="synthetic", paths=100)
    route = f"/v1/jobs/{job['id']}/charts"
    assert embedded.get(route).json() == {"items": [{"name": "supply-and-demand", "title": "Supply and demand"}]}
    svg, png = (embedded.get(f"{route}/supply-and-demand", params={"format": each}) for each in ("svg", "png"))
    assert svg.headers["content-type"] == "image/svg+xml" and [svg.content] == Page(embedded, job["id"]).charts
    assert png.headers["content-type"] == "image/png" and png.content.startswith(b"\x89PNG")
    missing = embedded.get(f"{route}/fan")
    assert missing.status_code == 404 and "Use one of supply-and-demand" in missing.json()["detail"]


def test_names_are_shown_as_text(embedded):
    embedded.post("/v1/demo-datasets", json={"name": MARKUP}).raise_for_status()
    candidates = [{"name": MARKUP, "process": {"type": "random_walk"}}]
    job = embedded.run("comparisons", dataset=MARKUP, sex="male", candidates=candidates, paths=20)
    page = Page(embedded, job["id"])
    assert "script" not in page.tags and f"dataset “{MARKUP}”" in page.text and MARKUP in words_of(page.charts[0])


def test_an_open_job_has_no_report_yet_and_a_cancelled_one_has_no_result(embedded):
    job = embedded.submit("simulations", parameter_set="synthetic", paths=5_000_000)
    try:
        assert {embedded.get(f"/v1/jobs/{job}/{part}").status_code for part in ("report", "charts")} == {409}
    finally:
        embedded.post(f"/v1/jobs/{job}/cancel")
    assert "The job was cancelled." in Page(embedded, job).text
    assert embedded.get(f"/v1/jobs/{job}/charts").json() == {"items": []}


def test_real_data_is_credited_and_a_failure_gives_its_cause(tmp_path):
    with closing(HmdSite()) as site, closing(Deployment(tmp_path, **site.settings)) as deployment:
        api = deployment.api
        site.files = {f"/File/GetDocument/hmd.v6/AUS/STATS/{name}": content for name, content in hmd_files("AUS")}
        download = Page(api, api.run("hmd-downloads", country="AUS")["id"])
        assert "years 1921 to 2020" in download.text and "Age 65" in words_of(download.charts[0])
        calibration = Page(api, api.run("calibrations", dataset="AUS", sex="male", years=[1980, 2019])["id"])
        for page in (download, calibration):
            assert "AUS.Deaths_1x1.txt: Australia, Deaths (period 1x1), Last modified: 29 Nov 2022" in page.text
            assert "Max Planck Institute" in page.text and "Synthetic" not in page.text
        failed = api.job(api.submit("hmd-downloads", country="XYZ"), wait=60)
        assert f"The job failed: {failed['error']['message']}" in Page(api, failed["id"]).text


def test_the_printed_request_can_be_posted_again():
    request = {"a": [{"name": "é" * 99, "b": {"c": [1, None]}}, {}], "d": list(range(300)), "e": {}, "seed": 2**62 + 1}
    assert json.loads(request_text(request)) == request
