"""Callers of ?wait=: what they cost, and what ends their wait."""

import asyncio
import socket
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
import sqlalchemy as sa

from service.app import create_app
from service.settings import Settings
from tests import stack
from tests.helpers import simulation


class Callers:
    """Of an app that is not started, so that its jobs stay queued and only they make queries."""

    def __init__(self, database_url):
        app = create_app(Settings(database_url=database_url))
        self.store, self.queries = app.state.context.store, []
        self.http = httpx.AsyncClient(
            transport=httpx.ASGITransport(app), base_url="http://localhost"
        )
        sa.event.listen(self.store.engine, "before_cursor_execute", self._count)

    def _count(self, connection, cursor, statement, *_):
        if statement.startswith("SELECT"):
            self.queries.append(statement)

    def job(self):
        return self.store.calibrations.add("factors/single", None, {}, chunks_total=1)["id"]

    def wait(self, job, seconds=60):
        return asyncio.create_task(self.http.get(f"/v1/calibrations/{job}?wait={seconds}"))


@pytest.fixture
def callers(database_url):
    callers = Callers(database_url)
    yield callers
    callers.store.engine.dispose()


def run(coroutine):
    """In a thread, since Playwright may have a loop running in this one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, asyncio.wait_for(coroutine, 30)).result()


@pytest.mark.parametrize("count", [1, 100])
def test_500_callers_share_their_queries(callers, count):
    jobs = [callers.job() for _ in range(count)]

    async def scene():
        waits = [callers.wait(job) for job in jobs * (500 // count)]
        await asyncio.sleep(0)
        await asyncio.sleep(1)
        assert 1 <= len(callers.queries) <= 12  # one caller makes nine in its first second
        assert not any(wait.done() for wait in waits)
        callers.queries.clear()
        for job in jobs:
            callers.store.calibrations.end(job, "cancelled")
        found = [answer.json() for answer in await asyncio.gather(*waits)]
        assert [one["id"] for one in found] == jobs * (500 // count)
        assert {one["status"] for one in found} == {"cancelled"}
        assert len(callers.queries) <= count + 2

    run(scene())


def test_each_wait_ends_for_its_own_reason(callers):
    kept, deleted = callers.job(), callers.job()

    async def scene():
        patient, orphan = callers.wait(kept), callers.wait(deleted)
        assert (await callers.wait(kept, 0.1)).json()["status"] == "queued"
        assert (await callers.wait("unknown")).status_code == 404
        await callers.http.delete(f"/v1/calibrations/{deleted}")
        assert (await orphan).status_code == 404
        assert not patient.done()
        await callers.http.post(f"/v1/calibrations/{kept}/cancel")
        assert (await patient).json()["status"] == "cancelled"
        callers.queries.clear()
        await asyncio.sleep(0.3)
        assert callers.queries == []

    run(scene())


def test_an_outage_answers_503_and_waiting_works_again_after_it(postgres):
    callers = Callers(postgres.new_database())
    job = callers.job()

    async def scene():
        waits = [callers.wait(job) for _ in range(3)]
        await asyncio.sleep(0.1)
        postgres.stop()
        try:
            assert [answer.status_code for answer in await asyncio.gather(*waits)] == [503] * 3
        finally:
            postgres.start()
        assert (await callers.wait(job, 0.1)).json()["status"] == "queued"

    run(scene())
    callers.store.engine.dispose()


def test_completion_a_disconnect_and_a_shutdown_end_a_wait(embedded):
    embedded.start().result(embedded.submit(simulation(1000)))
    path = f"/v1/calibrations/{embedded.submit(simulation(10**10))}"
    leaving, staying = (socket.create_connection(("127.0.0.1", embedded.port), 30) for _ in "ab")
    with leaving, staying:
        for caller in (leaving, staying):
            caller.sendall(f"GET {path}?wait=3600 HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        embedded.http.get(path, params={"wait": 0.1})
        leaving.close()
        stack.until(lambda: f"{path}' 499" in embedded.log, 20)
        embedded.server.terminate()
        assert staying.recv(100).startswith(b"HTTP/1.1 200")
    assert embedded.server.wait(20) == 0
    assert "Traceback" not in embedded.log
