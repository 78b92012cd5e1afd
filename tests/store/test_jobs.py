from concurrent.futures import ThreadPoolExecutor

import pytest

from longevity.store import jobs

LOST = {"code": "worker_lost", "message": "lost"}


@pytest.fixture
def do(engine):
    def in_transaction(query, *arguments):
        with engine.begin() as connection:
            return query(connection, *arguments)

    return in_transaction


@pytest.fixture
def job_id(do):
    return do(jobs.create, "simulation", {}, [], 60)["id"]


def test_one_of_many_workers_wins_the_claim(do, job_id):
    with ThreadPoolExecutor(8) as pool:
        claims = list(pool.map(lambda _: do(jobs.claim, job_id, 60), range(8)))
    assert sum(claim is not None for claim in claims) == 1


def test_only_the_current_attempt_may_write(do, job_id):
    stale = do(jobs.claim, job_id, -1)
    assert do(jobs.take_overdue, 60, 3, LOST) == [job_id]
    current = do(jobs.claim, job_id, 60)
    assert not do(jobs.renew, stale, 60, 0.5)
    assert not do(jobs.succeed, stale, {"by": "stale"}, [])
    assert do(jobs.succeed, current, {"by": "current"}, [])
    assert not do(jobs.fail, current, LOST)
    assert do(jobs.get, job_id)["result"] == {"by": "current"}


def test_a_renewed_lease_is_not_swept(do, job_id):
    assert do(jobs.renew, do(jobs.claim, job_id, -1), 60, 0.5)
    assert do(jobs.take_overdue, 60, 3, LOST) == []
    assert do(jobs.get, job_id)["status"] == "running"


def test_a_job_fails_after_losing_its_last_attempt_but_a_release_is_free(do, job_id):
    assert do(jobs.release, do(jobs.claim, job_id, 60))
    for expected in ("queued", "queued", "failed"):
        do(jobs.claim, job_id, -1)
        do(jobs.take_overdue, 60, 3, LOST)
        assert do(jobs.get, job_id)["status"] == expected
    assert do(jobs.get, job_id)["error"] == LOST


def test_a_long_queued_job_is_published_again_once_per_wait(do):
    job_id = do(jobs.create, "simulation", {}, [], -1)["id"]
    assert [do(jobs.take_overdue, 60, 3, LOST) for _ in range(2)] == [[job_id], []]
