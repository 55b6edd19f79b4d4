"""How the database, the broker and the workers are doing, found out within a fixed time."""

import asyncio
import logging
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, NamedTuple, TypeVar

from pilecal.store import Store, health
from worker.dispatcher import Dispatcher
from worker.outages import OutageLog

ANSWER_SECONDS = 4.0
"""A part that is silent for so long counts as down."""
ABANDON_SECONDS = 30.0
"""After so long, a silent trial is left to itself, as another connection may do better."""
REFUSAL_SECONDS = 10.0
"""How long a caller's failed write counts, even if smaller ones would pass."""
ROOM_SECONDS = 20.0
"""The time between trials for room while jobs run. A worker's failed write is not seen here."""

log = logging.getLogger("pilecal.monitor")
T = TypeVar("T")


class Backlog(NamedTuple):
    jobs: dict[str, int]
    chunks: int


class Condition(NamedTuple):
    backlog: Backlog | None
    """None without the database."""
    writable: bool
    broker_up: bool
    unattended_seconds: float


class _Probe(Generic[T]):
    """A call that may hang. Those who ask at the same time share it, and its one thread."""

    def __init__(self, call: Callable[[], T], during: str, after: str) -> None:
        self._call = call
        self._outage = OutageLog(log, during, after)
        self._running: Future[T] = Future()
        self._started_at = -math.inf

    async def ask(self) -> T | None:
        """None if it fails or is late."""
        if self._running.done() or time.monotonic() - self._started_at > ABANDON_SECONDS:
            self._start()
        try:
            answer = await asyncio.wait_for(asyncio.wrap_future(self._running), ANSWER_SECONDS)
        except TimeoutError:
            self._outage.failed(TimeoutError(f"no answer in {ANSWER_SECONDS:g} s"))
        except Exception as error:
            self._outage.failed(error)
        else:
            self._outage.worked()
            return answer
        return None

    def _start(self) -> None:
        future: Future[T] = Future()
        future.set_running_or_notify_cancel()  # so that a caller who gives up cannot cancel it

        def run() -> None:
            try:
                future.set_result(self._call())
            except Exception as error:
                future.set_exception(error)

        self._running, self._started_at = future, time.monotonic()
        # Not an executor's thread, which the process would wait for at its exit.
        threading.Thread(target=run, name="probe", daemon=True).start()


class Monitor:
    def __init__(self, store: Store, dispatcher: Dispatcher) -> None:
        self._store, self._dispatcher = store, dispatcher
        self._refused_at = self._had_room_at = -math.inf
        self._room_in_doubt = False
        self._reads = _Probe(
            self._read, "The database is unavailable (%s).", "The database is back."
        )
        self._writes = _Probe(
            self._write, "The database takes no writes (%s).", "The database takes writes again."
        )
        self._broker = _Probe(self._reach, "The broker is unavailable (%s).", "The broker is back.")

    async def condition(self) -> Condition:
        backlog, written, reached = await asyncio.gather(
            self._reads.ask(), self._writes.ask(), self._broker.ask()
        )
        writable = bool(written) and time.monotonic() - self._refused_at > REFUSAL_SECONDS
        return Condition(backlog, writable, bool(reached), self._dispatcher.unattended_seconds)

    def write_refused(self) -> None:
        self._refused_at, self._room_in_doubt = time.monotonic(), True

    def _read(self) -> Backlog:
        return Backlog(self._store.calibrations.unfinished(), self._store.jobs.claimable())

    def _write(self) -> bool:
        health.try_right_to_write(self._store.engine)
        # The trial for room costs a real write, so an idle and healthy service is spared it.
        due = time.monotonic() - self._had_room_at > ROOM_SECONDS
        if self._room_in_doubt or (due and any(self._store.calibrations.unfinished().values())):
            self._room_in_doubt = True
            health.try_room_to_write(self._store.engine)
            self._room_in_doubt, self._had_room_at = False, time.monotonic()
        return True

    def _reach(self) -> bool:
        self._dispatcher.workers.check()
        return True
