"""When a schedule is due."""

from datetime import UTC, datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError
from pydantic import Field, field_validator

from longevity.core.schema import Schema

_ANY_DATE = datetime(2000, 1, 1, tzinfo=UTC)


@cache
def _time_zones() -> set[str]:
    return available_timezones() - {"localtime"}  # which would differ between machines


class Timing(Schema):
    cron: str = Field(max_length=200, examples=["0 6 * * MON"])
    """Minute, hour, day of the month, month and day of the week."""
    time_zone: str = "UTC"
    """An IANA name, such as Europe/London."""
    paused: bool = False

    @field_validator("cron")
    @classmethod
    def _can_fire(cls, cron: str) -> str:
        remedy = "write minute, hour, day of the month, month and day of the week, such as 0 6 * * MON"
        if len(cron.split()) != 5 or not (cron.isascii() and cron.isprintable()):
            raise ValueError(remedy)
        try:
            next(CronSim(cron, _ANY_DATE))
        except CronSimError as error:
            raise ValueError(f"{error}; {remedy}") from None
        except StopIteration:
            raise ValueError("no date matches this") from None
        return cron

    @field_validator("time_zone")
    @classmethod
    def _is_known(cls, time_zone: str) -> str:
        if time_zone not in _time_zones():
            raise ValueError("give an IANA name, such as Europe/London")
        return time_zone

    def next_after(self, moment: float) -> float | None:
        """In seconds since 1970. None while paused."""
        if self.paused:
            return None
        ticks = (
            tick.timestamp() for tick in CronSim(self.cron, datetime.fromtimestamp(moment, ZoneInfo(self.time_zone)))
        )
        # During the hour that autumn repeats, cronsim offers a time from its first pass, which is over.
        return next((tick for tick in ticks if tick > moment), None)
