"""A running job meets each fault, and ends with the same result to the bit."""

import signal
import time
from functools import cache

import psutil
import pytest

from pilecal import calculate
from tests import stack
from tests.helpers import KIM, simulation

JOB = simulation(28_000_000)
FAST = KIM | {"target_beta": 3}
RECOVERY_SECONDS = 30


@cache
def expected():
    return calculate("factors/single", JOB).model_dump(mode="json")


def running(deployment):
    job = deployment.start().submit(JOB)
    deployment.under_way(job)
    return job


def recovers(deployment, job):
    progress = stack.until(lambda: deployment.read(job).get("progress"))
    stack.until(lambda: deployment.read(job)["progress"] > min(progress, 0.99), RECOVERY_SECONDS)
    assert deployment.result(job) == expected()


def pool_of(deployment):
    return stack.children(deployment.worker if deployment.redis else deployment.server)


def test_a_worker_is_killed(distributed):
    job = running(distributed)
    stack.kill_tree(distributed.worker)
    distributed.spawn("worker")
    recovers(distributed, job)


def test_a_pool_child_is_killed(deployment):
    job = running(deployment)
    for child in pool_of(deployment):
        child.kill()
    recovers(deployment, job)


def test_the_api_is_killed(deployment):
    job = running(deployment)
    orphans = stack.children(deployment.server)
    deployment.server.kill()
    deployment.server.wait()
    deployment.serve()
    recovers(deployment, job)
    assert not any(c.is_running() and c.status() != psutil.STATUS_ZOMBIE for c in orphans)


@pytest.mark.parametrize("frozen", [False, True], ids=["restarted empty", "frozen"])
def test_redis_goes_away(distributed, frozen):
    job, redis, http = running(distributed), distributed.redis, distributed.http
    redis.process.send_signal(signal.SIGSTOP) if frozen else redis.stop()
    later = http.post("/v1/factors/single", json=simulation(1000), timeout=3)
    assert later.status_code == 202
    assert http.post("/v1/factors/single?store=true", json=FAST, timeout=3).status_code == 201
    assert len(http.get("/v1/calibrations", timeout=3).json()["items"]) == 3
    assert http.get("/ready").json()["status"] == "degraded"
    stack.until(lambda: "Cannot dispatch" in distributed.log)
    redis.process.send_signal(signal.SIGCONT) if frozen else redis.start()
    recovers(distributed, job)
    assert distributed.result(later.json()["id"])["results"]
    assert http.get("/ready").json()["status"] == "ok"


def test_postgresql_is_restarted(distributed):
    job, http = running(distributed), distributed.http
    distributed.postgres.stop()
    try:
        for response in (
            http.get(f"/v1/calibrations/{job}"),
            http.post("/v1/factors/single", json=JOB),
            http.get("/ready"),
        ):
            assert (response.status_code, response.headers["retry-after"]) == (503, "5")
        assert http.post("/v1/factors/single", json=FAST).status_code == 200
        assert "pilecal_database_up 0.0" in http.get("/metrics").text
        stack.until(lambda: "The work waits" in distributed.log)
        assert "Connection refused" in distributed.log
        assert "OperationalError" not in distributed.log
    finally:
        distributed.postgres.start()
    recovers(distributed, job)


def test_a_chunk_is_delivered_twice(distributed):
    """A frozen worker loses its chunk to another, then wakes and stores it again."""
    job = running(distributed)
    time.sleep(0.1)  # into the next chunk
    (sleeper,) = pool_of(distributed)
    sleeper.suspend()
    distributed.spawn("worker")
    stack.until(lambda: "on attempt 2" in distributed.log, RECOVERY_SECONDS)
    sleeper.resume()
    assert distributed.result(job) == expected()
    stack.until(lambda: distributed.log.count("Done in") == 8)


SABOTAGE = """
import os, sys
if "worker" in sys.orig_argv:
    import service, pilecal.running.plan, pilecal.store.jobs
    pilecal.store.jobs.LEASE_SECONDS = 2
    Plan = pilecal.running.plan.Plan
    real = Plan.run_chunk
    Plan.run_chunk = lambda p, n: {crash} if p.inputs["seed"] == 13 else real(p, n)
"""


@pytest.mark.parametrize(
    ("crash", "reason"), [("os._exit(9)", "died 5 times"), ("1 / 0", "ZeroDivision")]
)
def test_a_chunk_that_always_crashes_fails_its_job(distributed, crash, reason):
    (distributed.folder / "sitecustomize.py").write_text(SABOTAGE.format(crash=crash))
    distributed.env["PYTHONPATH"] = str(distributed.folder)
    ended = distributed.read(distributed.start().submit(simulation(1000, seed=13)), wait=100)
    assert (ended["status"], ended["error"]["code"]) == ("failed", "chunk_crashed")
    assert reason in ended["error"]["message"]
    assert distributed.result(distributed.submit(simulation(1000)))["results"]


def test_a_worker_stops_cleanly_on_sigterm(distributed):
    job = running(distributed)
    distributed.worker.terminate()
    assert distributed.worker.wait(20) == 0
    distributed.spawn("worker")
    assert distributed.result(job) == expected()
    assert "on attempt 2" not in distributed.log


def test_a_backup_taken_during_a_job_restores_and_the_job_goes_on(distributed):
    job, postgres, env = running(distributed), distributed.postgres, distributed.env
    postgres.run("pg_dump", "--format=custom", "--file=backup", env["PILECAL_DATABASE_URL"])
    stack.kill_tree(distributed.worker)
    stack.kill_tree(distributed.server)
    env["PILECAL_DATABASE_URL"] = postgres.new_database()
    postgres.run("pg_restore", f"--dbname={env['PILECAL_DATABASE_URL']}", "backup")
    assert distributed.start().result(job) == expected()
