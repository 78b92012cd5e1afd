"""The one job runner, whether Celery or the embedded pool wakes it."""

import logging
import uuid
from contextlib import closing, suppress
from typing import Any

from longevity.core.errors import Failure, LongevityError
from longevity.settings import Settings
from longevity.store import jobs, presence
from longevity.store.database import DATABASE_DOWN, open_database
from longevity.store.library import Library
from longevity.workers.kinds.base import Context, Outcome
from longevity.workers.kinds.registry import KINDS
from longevity.workers.lease import Lease, LeaseLostError
from longevity.workers.repeater import Repeater

log = logging.getLogger(__name__)


class Runner:
    """One per worker process. While it exists, the service counts as ready."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._engine = open_database(settings.database())
        self._library = Library(self._engine)
        self._id = uuid.uuid4().hex
        self._presence = Repeater("presence", settings.lease_seconds / 3, self._announce)

    def close(self) -> None:
        self._presence.stop()
        with suppress(*DATABASE_DOWN), self._engine.begin() as connection:
            presence.withdraw(connection, self._id)
        self._engine.dispose()

    def run_oldest(self) -> bool:
        """False if no job is waiting."""
        with self._engine.connect() as connection:
            job_id = jobs.oldest_queued(connection)
        if job_id:
            self.run(job_id)
        return job_id is not None

    def run(self, job_id: str) -> None:
        """Does nothing unless the job is queued, so a message may arrive any number of times."""
        with self._engine.begin() as connection:
            claim = jobs.claim(connection, job_id, self._settings.lease_seconds)
        if claim is None:
            return
        try:
            self._succeed(claim, self._compute(claim))
        except LeaseLostError:
            log.info("job %s: attempt %d is no longer wanted", claim.id, claim.attempt)
        except DATABASE_DOWN:
            log.warning("job %s: the database is not answering; the job runs again after its lease", claim.id)
        except LongevityError as error:
            self._fail(claim, Failure.of(error))
        except Exception:
            log.exception("job %s failed", claim.id)
            message = f"A fault in longevity stopped the job. The worker's log has the details, under {claim.id}."
            self._fail(claim, Failure(code="internal_error", message=message))
        except BaseException:  # the process is being stopped
            with self._engine.begin() as connection:
                jobs.release(connection, claim)
            raise

    def _compute(self, claim: jobs.Claim) -> Outcome[Any]:
        kind = KINDS[claim.kind]
        with closing(Lease(self._engine, claim, self._settings.lease_seconds)) as lease:
            context = Context(self._library, self._settings, lease.progress)
            try:
                return kind.run(kind.request_type.model_validate(claim.request), context)
            except SystemError as error:
                raise _unwrapped(error) from None

    def _succeed(self, claim: jobs.Claim, outcome: Outcome[Any]) -> None:
        found = [warning.model_dump() for warning in outcome.warnings]
        warnings = claim.warnings + [warning for warning in found if warning not in claim.warnings]
        result = outcome.result.model_dump(mode="json")
        with self._engine.begin() as connection:
            if not jobs.succeed(connection, claim, result, warnings):
                raise LeaseLostError
            for write in outcome.writes:
                write(connection)

    def _fail(self, claim: jobs.Claim, error: Failure) -> None:
        with self._engine.begin() as connection:
            jobs.fail(connection, claim, error.model_dump())

    def _announce(self) -> None:
        with self._engine.begin() as connection:
            presence.announce(connection, self._id, self._settings.lease_seconds)


def _unwrapped(error: BaseException) -> BaseException:
    """A stop signal that lands inside a Numba kernel comes out wrapped, and must not pass for a failed job."""
    while isinstance(error, SystemError) and error.__cause__:
        error = error.__cause__
    return error
