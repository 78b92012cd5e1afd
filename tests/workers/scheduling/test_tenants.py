import pytest

from longevity.core.errors import NotFoundError
from longevity.store import approvals, names, schedules
from longevity.workers.scheduling.ticks import ScheduleDefinition, fire_due
from tests.support.bench import REQUEST


def test_another_tenant_sees_and_moves_nothing(bench):
    definition = ScheduleDefinition(cron="* * * * *", recalibration=REQUEST)
    schedule, result = bench.do(definition.save, 0)["id"], bench.recalibrate()
    for action, *arguments in [
        (schedules.get, schedule),
        (schedules.delete, schedule),
        (definition.save, 0, schedule),
        (approvals.get, result["approval"]),
        (approvals.approve, result["approval"], None),
        (approvals.reject, result["approval"]),
        (names.history, "uk-male", None, 9),
        (names.roll_back, "uk-male", result["parameter_set"]),
    ]:
        with pytest.raises(NotFoundError):
            bench.do(action, *arguments, tenant="other")
    assert not bench.do(schedules.page, None, 9, tenant="other").rows
    assert not bench.do(approvals.page, None, None, None, 9, tenant="other").rows

    theirs = bench.do(definition.save, 0, tenant="other")["id"]
    fire_due(bench.library, bench.settings, 60)
    assert not bench.do(schedules.runs, schedule, None, 9, tenant="other").rows
    assert bench.do(schedules.runs, theirs, None, 9, tenant="other").rows[0]["error"]["field"].endswith("dataset")
