"""Keeps workers awake for as long as the database holds chunks to run."""

import logging
import threading
import time
from typing import Protocol

from pilecal.store import Store, health
from worker.outages import OutageLog

UNATTENDED_SECONDS = 20.0
"""Chunks that wait so long with no worker running any are a fault. Starting one takes less."""

log = logging.getLogger("pilecal.dispatcher")


class Workers(Protocol):
    def wake(self, chunks: int) -> None:
        """See that up to so many chunks get claimed. Waking too many is harmless."""

    def check(self) -> None:
        """Raise the cause if they cannot be called."""

    def close(self) -> None: ...


class Dispatcher:
    """A thread in each server. Submitting never waits for it, so never for the broker either."""

    def __init__(self, store: Store, workers: Workers) -> None:
        self.workers = workers
        self.unattended_seconds = 0.0
        """How long chunks have waited with no worker running any."""
        self._attended_at = time.monotonic()
        self._waiting = 0
        self._store = store
        self._nudged = threading.Event()
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name="dispatcher", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def nudge(self) -> None:
        self._nudged.set()

    def stop(self) -> None:
        self._stopping = True
        self.nudge()
        self._thread.join(5)
        self.workers.close()

    def _run(self) -> None:
        outage = OutageLog(log, "Cannot dispatch (%s). Jobs wait.", "Dispatching again.")
        while not self._stopping:
            try:
                if chunks := self._look():
                    self.workers.wake(chunks)
                outage.worked()
            except Exception as error:  # whatever is down, the next round tries again
                outage.failed(error)
            self._nudged.wait(0.5)
            self._nudged.clear()

    def _look(self) -> int:
        """How many chunks wait. However long the queue, a worker that is busy attends to it."""
        began, waited = time.monotonic(), self.unattended_seconds
        attended = True  # if the database fails or hangs, that time is not held against workers
        try:
            chunks = self._store.jobs.claimable()
            attended = (
                not 0 < self._waiting <= chunks
                or health.any_chunk_is_held(self._store.engine)
                or time.monotonic() - began > 5
            )
        finally:
            if attended:
                self._attended_at = time.monotonic()
            self.unattended_seconds = 0.0 if attended else time.monotonic() - self._attended_at
        if waited <= UNATTENDED_SECONDS < self.unattended_seconds:
            log.warning("Jobs wait, and no worker has taken any for %.0f s.", UNATTENDED_SECONDS)
        self._waiting = chunks
        return chunks
