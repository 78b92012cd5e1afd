from concurrent.futures import ThreadPoolExecutor

import pytest

from longevity.store import jobs, leases
from longevity.store.library import Library

LOST = {"code": "worker_lost", "message": "lost"}


class Queue:
    """Each call is one transaction."""

    def __init__(self, engine):
        self._library = Library(engine)

    def __getattr__(self, name):
        def call(*arguments):
            with self._library.writing() as scope:
                if hasattr(leases, name):
                    return getattr(leases, name)(scope.connection, *arguments)
                return getattr(jobs, name)(scope, *arguments)

        return call

    def add(self, patience=60, **fields):
        return self.create(jobs.NewJob("simulation", {"paths": 1}, **fields), patience)["id"]

    def sweep(self):
        return self.take_overdue(60, 3, LOST)


@pytest.fixture
def queue(engine):
    return Queue(engine)


def test_one_of_many_workers_wins_the_claim(queue):
    queue.add()
    with ThreadPoolExecutor(8) as pool:
        assert sum(claim is not None for claim in pool.map(queue.claim_next, [60] * 8)) == 1


def test_short_jobs_go_first_and_then_the_oldest(queue):
    long, first, second = queue.add(is_long=True), queue.add(), queue.add()
    assert [queue.claim_next(60).id for _ in range(3)] == [first, second, long]


def test_only_the_current_attempt_may_write(queue):
    job_id, stale = queue.add(), queue.claim_next(-1)
    assert queue.sweep() == 1
    current = queue.claim_next(60)
    assert not queue.renew(stale, 60, 0.5) and not queue.succeed(stale, {"by": "stale"}, [])
    assert queue.succeed(current, {"by": "current"}, []) and not queue.fail(current, LOST)
    assert queue.get(job_id)["result"] == {"by": "current"}


def test_a_renewed_lease_is_not_swept(queue):
    job_id = queue.add()
    assert queue.renew(queue.claim_next(-1), 60, 0.5)
    assert (queue.sweep(), queue.get(job_id)["status"]) == (0, "running")


@pytest.mark.parametrize("parts", [(), (range(1), range(1, 2))])
def test_a_job_fails_after_losing_its_last_attempt_but_a_release_is_free(queue, parts):
    job_id = queue.add(parts=parts)
    assert queue.release(queue.claim_next(60))
    for ended in (False, False, True):
        queue.claim_next(-1)
        queue.sweep()
        assert (queue.get(job_id)["status"] == "failed") == ended
    assert queue.get(job_id)["error"] == LOST and queue.claim_next(60) is None


def test_a_long_queued_job_is_published_again_once_per_wait(queue):
    queue.add(patience=-1)
    assert [queue.sweep(), queue.sweep()] == [1, 0]


def test_a_lost_part_is_redone_alone_and_a_lost_merge_keeps_the_parts(queue):
    job_id = queue.add(patience=-1, parts=[range(4), range(4, 6)])
    lost, kept = queue.claim_next(-1), queue.claim_next(60)
    assert (lost.part, lost.request, queue.claim_next(60)) == (range(4), {"paths": 1}, None)
    assert queue.finish_part(kept, b"second", 60) is None and queue.sweep() == 1
    again = queue.claim_next(60)
    assert again.part == range(4) and queue.finish_part(lost, b"stale", 60) is None
    assert queue.finish_part(again, b"first", -1).id == job_id and queue.sweep() == 1
    merge = queue.claim_next(60)
    assert [queue.part_output(id_) for id_ in merge.finished_parts] == [b"first", b"second"]
    assert queue.succeed(merge, {}, []) and queue.part_output(kept.id) is None
    assert [row["id"] for row in queue.page(None, None, None, 10).rows] == [job_id]


def test_cancelling_stops_every_part(queue):
    job_id, running = queue.add(parts=[range(1), range(1, 2)]), queue.claim_next(60)
    queue.cancel(job_id)
    assert not queue.renew(running, 60, 0.5) and queue.claim_next(60) is None
    assert queue.get(job_id)["status"] == "cancelled"
