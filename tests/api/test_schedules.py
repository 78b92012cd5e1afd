import pytest
import sqlalchemy as sa

from longevity.settings import Settings
from longevity.store.database import open_database
from longevity.store.schedule_tables import schedules
from tests.support.servers import eventually

CALIBRATION = {"sex": "male", "process": {"type": "random_walk"}}
RECALIBRATION = {"name": "kept/male", "dataset": "synthetic", "calibration": CALIBRATION}
SCHEDULE = {"cron": "0 6 29 2 *", "time_zone": "Europe/London", "recalibration": RECALIBRATION}


def make_overdue(deployments, api, id_):
    (deployment,) = (each for each in deployments.values() if each.api is api)
    settings = {name.removeprefix("LONGEVITY_").lower(): value for name, value in deployment.environment.items()}
    engine = open_database(Settings(**settings).database())
    with engine.begin() as connection:
        connection.execute(sa.update(schedules).filter_by(id=id_).values(next_run_at=1e9))
    engine.dispose()


def test_a_schedule_fires_and_its_move_is_approved_and_rolled_back(api, deployments):
    shorter = CALIBRATION | {"years": [1900, 2010]}
    old = api.run("calibrations", dataset="synthetic", name="kept/male", **shorter)["result"]["parameter_set"]
    created, again = (api.post("/v1/schedules", json=SCHEDULE, headers={"Idempotency-Key": "kept"}) for _ in range(2))
    assert (created.status_code, created.json()) == (201, again.json())
    assert api.post("/v1/schedules", json=SCHEDULE).status_code == 409
    path = created.headers["Location"]

    make_overdue(deployments, api, created.json()["id"])
    eventually(lambda: api.get(path).json()["last_run"])
    result = api.finished(api.get(path).json()["last_run"]["job"])["result"]
    assert [run["result"] for run in api.get(f"{path}/runs").json()["items"]] == [result]
    (pending,) = api.get("/v1/approvals", params={"name": "kept/male", "status": "pending"}).json()["items"]
    assert pending["against_current"] == result["against_current"] and pending["replaces"] == old
    assert api.post(f"/v1/approvals/{pending['id']}/approve").json()["status"] == "approved"
    assert api.post(f"/v1/approvals/{pending['id']}/reject").status_code == 409
    assert api.post("/v1/names/kept/male/rollback", json={"parameter_set": old}).json()["cause"] == "rollback"
    history = api.get("/v1/names/kept/male/history", params={"limit": 5}).json()["items"]
    assert [each["parameter_set"] for each in history] == [old, result["parameter_set"], old]
    assert api.run("recalibrations", **RECALIBRATION)["result"]["outcome"] == "unchanged"

    assert api.put(path, json=SCHEDULE | {"paused": True}).json()["next_run_at"] is None
    assert api.get(path).json() in api.get("/v1/schedules").json()["items"]
    assert (api.delete(path).status_code, api.get(f"{path}/runs").status_code) == (204, 404)


@pytest.mark.parametrize(
    ("timing", "recalibration", "field"),
    [
        ({"cron": "* * * * * *"}, {}, "cron"),
        ({"cron": "0 0 31 2 *"}, {}, "cron"),
        ({"time_zone": "London"}, {}, "time_zone"),
        ({}, {"dataset": None}, "recalibration"),
        ({}, {"dataset": "absent"}, "recalibration.dataset"),
        ({}, {"tolerance": {}}, "recalibration.tolerance"),
        ({}, {"measures": {"ages": [20]}}, "recalibration.measures.ages"),
        ({}, {"follow_ups": [{"kind": "recalibration"}]}, "recalibration.follow_ups.0.kind"),
        ({}, {"follow_ups": [{"kind": "capital", "request": {"path": 1}}]}, "recalibration.follow_ups.0.request.path"),
    ],
)
def test_a_schedule_that_cannot_work_is_refused(api, timing, recalibration, field):
    schedule = SCHEDULE | timing | {"recalibration": RECALIBRATION | recalibration}
    assert api.refusal("schedules", **schedule)["field"] == field
