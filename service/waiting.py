"""Callers who wait for jobs to end. One query at a time serves them all, however many."""

import asyncio
import threading
import time
from collections.abc import Callable, Hashable

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool

from pilecal.store.calibrations import Calibrations

SHORTEST_PAUSE, LONGEST_PAUSE = 0.02, 0.25
CALLER_LEFT = 499
"""Only the log and the metrics see this status. It is the one that nginx logs."""


class _Watch:
    """The callers of one job."""

    def __init__(self) -> None:
        self.callers = 0
        self.over: asyncio.Future[Exception | None] = asyncio.Future()
        self.answers: dict[Hashable, asyncio.Task[Response]] = {}


async def _departure(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass


class Waiting:
    """It asks the database, since any server or worker may be the one to end a job."""

    def __init__(self, calibrations: Calibrations, stopping: threading.Event) -> None:
        self._calibrations, self._stopping = calibrations, stopping
        self._watches: dict[str, _Watch] = {}
        self._polling: asyncio.Task[None] | None = None
        self._pause = SHORTEST_PAUSE

    async def answer(
        self,
        request: Request,
        id: str,
        seconds: float,
        read: Callable[[], Response],
        form: Hashable,
    ) -> Response:
        """What `read` gives once the job has ended, the time is up or the server is stopping.

        Callers who are woken together, and want the same `form` of answer, share one reading.
        """
        watch, departure = self._join(id), asyncio.create_task(_departure(request))
        try:
            await asyncio.wait(
                (watch.over, departure), timeout=seconds, return_when=asyncio.FIRST_COMPLETED
            )
            if departure.done():
                return Response(status_code=CALLER_LEFT)
        finally:
            departure.cancel()
            self._leave(id, watch)
        if not watch.over.done():
            return await run_in_threadpool(read)
        if error := watch.over.result():
            raise error.with_traceback(None)
        if form not in watch.answers:
            watch.answers[form] = asyncio.create_task(run_in_threadpool(read))
        return await asyncio.shield(watch.answers[form])

    def _join(self, id: str) -> _Watch:
        if id not in self._watches:
            self._watches[id] = _Watch()
            self._pause = SHORTEST_PAUSE  # it may be short, or have ended already
        if self._polling is None or self._polling.done():
            self._polling = asyncio.create_task(self._poll())
        self._watches[id].callers += 1
        return self._watches[id]

    def _leave(self, id: str, watch: _Watch) -> None:
        watch.callers -= 1
        if not watch.callers and self._watches.get(id) is watch:
            del self._watches[id]

    async def _poll(self) -> None:
        while self._watches:
            await self._wake_the_ended()
            asked = time.monotonic()
            while self._watches and time.monotonic() < asked + self._pause:
                await asyncio.sleep(SHORTEST_PAUSE)  # in steps, as a new caller cuts the pause
            self._pause = min(1.5 * self._pause, LONGEST_PAUSE)

    async def _wake_the_ended(self) -> None:
        watched = set(self._watches)  # first: a job stored during the query would seem to be gone
        unfinished: set[str] = set()
        failure = None
        if not self._stopping.is_set():
            try:
                unfinished = await run_in_threadpool(self._calibrations.unfinished_ids)
            except Exception as error:  # each caller answers with it
                failure = error
        for id in watched - unfinished:
            if watch := self._watches.pop(id, None):
                watch.over.set_result(failure)
