"""Background chores."""

import logging
import threading
from collections.abc import Callable

from longevity.store.database import DATABASE_DOWN

log = logging.getLogger(__name__)


class Repeater:
    """Calls a function in a thread every so many seconds, through any error, until stopped."""

    def __init__(self, name: str, seconds: float, chore: Callable[[], object], *, at_once: bool = True) -> None:
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._loop, args=(seconds, chore, at_once), name=name, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _loop(self, seconds: float, chore: Callable[[], object], at_once: bool) -> None:
        while not self._stopping.wait(0 if at_once else seconds):
            at_once = False
            try:
                chore()
            except DATABASE_DOWN:
                log.warning("%s: the database is not answering", threading.current_thread().name)
            except Exception:
                log.exception("%s failed", threading.current_thread().name)
