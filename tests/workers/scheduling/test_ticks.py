from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest

from longevity.store import jobs, schedules
from longevity.store.catalogue import DATASETS
from longevity.workers.scheduling.ticks import ScheduleDefinition, fire, fire_due
from longevity.workers.scheduling.timing import Timing
from tests.support.bench import REQUEST

HOUR = 3600


def save(bench, at=0, id_=None, **changes):
    return bench.do(ScheduleDefinition(**{"cron": "0 * * * *", "recalibration": REQUEST} | changes).save, at, id_)


def runs_after(bench, schedule, at):
    fire_due(bench.library, bench.settings, at)
    return bench.do(schedules.runs, schedule["id"], None, 99).rows


@pytest.mark.parametrize(
    ("cron", "after", "expected"),
    [
        ("0 6 * * *", "2025-03-29T06:00Z", "2025-03-30T05:00Z"),
        ("30 1 * * *", "2025-03-29T01:30Z", "2025-03-30T01:00Z"),  # 01:30 does not exist that day
        ("30 1 * * *", "2025-10-25T12:00Z", "2025-10-26T00:30Z"),  # and on this one it comes twice
        ("30 1 * * *", "2025-10-26T00:30Z", "2025-10-27T01:30Z"),
        ("30 1 * * *", "2025-10-26T01:15Z", "2025-10-27T01:30Z"),
        ("30 * * * *", "2025-10-26T00:30Z", "2025-10-26T01:30Z"),
    ],
)
def test_daylight_saving_neither_skips_nor_doubles_a_tick(cron, after, expected):
    found = Timing(cron=cron, time_zone="Europe/London").next_after(datetime.fromisoformat(after).timestamp())
    assert found == datetime.fromisoformat(expected).timestamp()


def test_a_tick_fires_once_however_many_schedulers_saw_it(bench):
    schedule = save(bench)
    assert not runs_after(bench, schedule, HOUR - 1)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: fire(bench.library, bench.settings, schedule, HOUR), range(4)))
    assert len(runs_after(bench, schedule, HOUR)) == bench.do(jobs.count_open) == 1


def test_missed_ticks_are_caught_up_once_and_runs_do_not_overlap(bench):
    schedule = save(bench)
    (run,) = runs_after(bench, schedule, 50.5 * HOUR)
    assert (run["due_at"], bench.do(schedules.get, schedule["id"])["next_run_at"]) == (HOUR, 51 * HOUR)
    assert len(runs_after(bench, schedule, 53 * HOUR)) == 1
    bench.finish(run["job"])
    newest = bench.publish(0.999)
    second, _ = runs_after(bench, schedule, 53 * HOUR)
    assert bench.finish(second["job"])["dataset"] == newest


def test_a_tick_whose_job_cannot_be_made_is_recorded(bench):
    schedule = save(bench)
    bench.do(DATASETS.delete, bench.publish())
    (run,) = runs_after(bench, schedule, HOUR)
    assert (run["job"], run["error"]["field"]) == (None, "recalibration.dataset")
    bench.publish()
    bench.configure(max_queued_jobs=1)
    bench.submit()
    assert runs_after(bench, schedule, 2 * HOUR)[0]["error"]["code"] == "too_many_jobs"


def test_an_edit_keeps_a_due_tick_and_a_pause_drops_it(bench):
    schedule = save(bench)
    assert save(bench, 2 * HOUR, schedule["id"], recalibration=REQUEST | {"tolerance": None})["next_run_at"] == HOUR
    save(bench, 2 * HOUR, schedule["id"], paused=True)
    fire(bench.library, bench.settings, schedule, 2 * HOUR)  # by a scheduler that looked before the pause
    assert not runs_after(bench, schedule, 9 * HOUR)
    assert save(bench, 9 * HOUR, schedule["id"])["next_run_at"] == 10 * HOUR
