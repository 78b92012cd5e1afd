"""Keeps a claim alive while its job computes."""

import time

import sqlalchemy as sa

from longevity.store import jobs
from longevity.workers.repeater import Repeater

_TICK_SECONDS = 0.2


class LeaseLostError(Exception):
    """The job is no longer this attempt's, so its work must stop."""


class Lease:
    """Progress is only noted here and written by the renewing thread, so the numerics never wait for it."""

    def __init__(self, engine: sa.Engine, claim: jobs.Claim, seconds: float) -> None:
        self._engine, self._claim, self._seconds = engine, claim, seconds
        self._share = self._written_share = 0.0
        self._renewed_at = time.monotonic()
        self._lost = False
        self._repeater = Repeater("lease", _TICK_SECONDS, self._renew, at_once=False)

    def progress(self, share: float) -> None:
        if self._lost:
            raise LeaseLostError
        self._share = round(share, 3)

    def close(self) -> None:
        self._repeater.stop()

    def _renew(self) -> None:
        share = self._share
        if share == self._written_share and time.monotonic() - self._renewed_at < min(self._seconds / 4, 1):
            return
        with self._engine.begin() as connection:
            self._lost = not jobs.renew(connection, self._claim, self._seconds, share)
        self._written_share, self._renewed_at = share, time.monotonic()
