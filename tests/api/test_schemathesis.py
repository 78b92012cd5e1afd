"""Generated requests, valid and not, against every route of the OpenAPI document.

For a longer search, set FUZZING_OPTIONS to Schemathesis's own, such as `--phases coverage,fuzzing -n 50 --seed 2`.
"""

import json
import os
import shlex
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from tests.compatibility.write_fixtures import listed
from tests.support.deployment import Deployment
from tests.support.servers import clean_environment, eventually

QUICK = "--phases fuzzing --max-examples 5 --seed 1"
NOT_CHECKED = (
    "positive_data_acceptance",  # a request may keep to the schema and not suit the data
    "unsupported_method",  # a name may hold a slash, so DELETE /v1/parameter-sets/x/table is about the name x/table
)


@pytest.fixture(scope="module")
def deployment(tmp_path_factory):
    """With no HMD login and no webhook host, so that it calls nobody."""
    with closing(Deployment(tmp_path_factory.mktemp("fuzzed"), max_job_cost=1, job_deadline_seconds=20)) as deployment:
        yield deployment


def stock(api):
    """Returns an id that exists, by route."""
    api.upload("synthetic")
    api.run("calibrations", dataset="synthetic", sex="male", name="synthetic")
    api.post("/v1/portfolios", json={"name": "synthetic", "model_points": [{"age": 65}]}).raise_for_status()
    job = api.run("simulations", parameter_set="synthetic", paths=20, horizon=5)["id"]
    recalibration = {"name": "scheduled", "dataset": "synthetic", "calibration": {"sex": "female"}}
    schedule = api.post("/v1/schedules", json={"cron": "0 6 * * MON", "paused": True, "recalibration": recalibration})
    ids = {"jobs": job, "simulations": job, "schedules": schedule.json()["id"]}
    return dict.fromkeys(("datasets", "parameter-sets", "portfolios", "names"), "synthetic") | ids


def test_no_request_breaks_the_service_or_its_schema(deployment, tmp_path):
    api = deployment.api
    environment = clean_environment(
        FUZZING_IDS=json.dumps(stock(api)),
        SCHEMATHESIS_HOOKS=str(Path(__file__).parents[1] / "support/fuzzing_hooks.py"),
        NO_COLOR="1",
    )
    command = [
        *("schemathesis", "run", str(api.base_url.join("/openapi.json"))),
        *("--checks", "all", "--exclude-checks", ",".join(NOT_CHECKED), "--suppress-health-check", "all"),
        *("--generation-with-security-parameters", "false", "--generation-database", "none", "--no-shrink"),
        *("--request-timeout", "60", "--max-redirects", "0"),
        *shlex.split(os.environ.get("FUZZING_OPTIONS", QUICK)),
    ]
    run = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, encoding="utf-8")
    print(run.stdout, run.stderr)
    assert run.returncode == 0

    eventually(lambda: all(job["status"] not in ("queued", "running") for job in listed(api, "jobs")))
    generated = listed(api, "jobs")[2:]
    assert [job["request"] for job in generated if job["error"] and job["error"]["code"] == "internal_error"] == []
    reached = {job["kind"] for job in generated if job["status"] == "succeeded"}
    assert len(reached) >= 3, "The generated requests hardly got as far as the numerics."


def test_a_405_names_every_method_of_the_path(deployment):
    for path, allowed in (("datasets", "GET, POST"), ("datasets/a/b", "DELETE, GET"), ("jobs/a/cancel", "POST")):
        response = deployment.api.put(f"/v1/{path}")
        assert (response.status_code, response.headers["allow"]) == (405, allowed)
