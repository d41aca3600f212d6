"""Work that a background thread does at intervals."""

import logging
import threading
from collections.abc import Callable

from django import db

logger = logging.getLogger(__name__)


class Repeating(threading.Thread):
    """Calls `work` every so many seconds until stopped. A failure, such as a database outage, costs one turn."""

    def __init__(self, work: Callable[[], object], seconds: float, *, first_after: float = 0.0) -> None:
        super().__init__(name=work.__qualname__, daemon=True)
        self._work, self._seconds, self._first_after = work, seconds, first_after
        self._stopping = threading.Event()

    def run(self) -> None:
        pause = self._first_after
        while not self._stopping.wait(pause):
            pause = self._seconds
            try:
                db.close_old_connections()
                self._work()
            except (db.OperationalError, db.InterfaceError) as error:
                logger.warning("%s could not use the database: %s", self.name, type(error).__name__)
            except Exception:
                logger.exception("%s failed", self.name)
        db.connections.close_all()

    def stop(self) -> None:
        self._stopping.set()
        self.join()
