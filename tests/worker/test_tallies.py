"""A job stays small in the database and in a worker, in whatever order its chunks end."""

import contextlib
import io
import os
import random
import resource
import shutil
import sqlite3
import subprocess

import numpy as np
import pytest
import sqlalchemy as sa

from pilecal import calculate
from pilecal.core import limits
from pilecal.reliability.monte_carlo import ResistanceSampler
from pilecal.running.plan import Plan
from pilecal.running.registry import CALCULATIONS
from pilecal.store import Store
from pilecal.store.database import UNAVAILABLE
from pilecal.store.metadata import chunks
from pilecal.store.migrate import migrate
from tests.helpers import refusal, simulation
from tests.worker.driving import drain, queue, result
from worker.runner import Runner

TARGETS = [2 + n / 100 for n in range(limits.TARGETS)]
UNIFORM = "factors/shaft-base/uniform"
PAIR = CALCULATIONS[UNIFORM].example | {"method": "monte_carlo", "seed": 1}
MEGABYTE = 1_000_000


def held(store):
    with store.engine.connect() as connection:
        return connection.scalar(sa.select(sa.func.sum(sa.func.length(chunks.c.tally)))) or 0


def test_chunks_that_end_in_any_order_and_twice_give_the_library_s_bits(store, monkeypatch):
    monkeypatch.setattr(ResistanceSampler, "_chunk_size", 1000)
    request = PAIR | {"samples": 2500, "base_to_shaft_ratios": [0.5, 2]}
    request["sweep"] = {"seed": [1, 2], "method": ["form", "monte_carlo"]}
    job, plan = queue(store, request, UNIFORM)
    order, running, waiting = random.Random(1), [], plan.chunks
    while waiting or running:
        while waiting and (claim := store.jobs.claim()):
            running.append(claim)
            waiting -= 1
        claim = running.pop(order.randrange(len(running)))
        for _ in range(2):
            store.tallies.record(claim, plan.run_chunk(claim.number), plan)
    assert store.calibrations.get(job)["chunks_done"] == plan.chunks == 14
    drain(store)
    assert result(store, job) == calculate(UNIFORM, request).model_dump(mode="json")


def test_the_running_sum_is_the_plain_sum_in_order(monkeypatch):
    """Which is what 1.0.0 took, so a seed keeps its answer."""
    monkeypatch.setattr(ResistanceSampler, "_chunk_size", 1000)
    plan = Plan("factors/single", simulation(9500, seed=7))
    sampler = ResistanceSampler(plan.points[0].states[0], 9500, False, [3.0])
    seeds = [np.random.SeedSequence(7, spawn_key=(n,)) for n in range(10)]
    total = sum(sampler.run(n, np.random.default_rng(seed)) for n, seed in enumerate(seeds))
    phi = plan.points[0].loads.factored / sampler.estimates(total)[0].value
    assert plan.answer().results[0].phi == phi


def test_a_straggler_holds_back_the_largest_job_and_nothing_piles_up(store):
    job, plan = queue(store, simulation(10**9, target_beta=TARGETS))
    tally = plan.run_chunk(0)  # all are of one size
    for _ in range(4):
        store.tallies.record(store.jobs.claim(), tally, plan)
    assert held(store) < 2 * MEGABYTE
    straggler = store.jobs.claim()
    store.jobs.renew(straggler, 600)
    while claim := store.jobs.claim():
        store.tallies.record(claim, tally, plan)
        assert held(store) < 40 * MEGABYTE
    assert store.jobs.claimable() == 0
    store.tallies.record(straggler, tally, plan)
    assert held(store) < 2 * MEGABYTE
    assert store.jobs.claim().number == store.calibrations.get(job)["chunks_done"] > 20


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_postgresql_reuses_the_room_of_replaced_sums(store):
    _, plan = queue(store, simulation(10**9, target_beta=TARGETS))
    tally = io.BytesIO()
    np.save(tally, np.random.default_rng(1).random(200_000))
    for _ in range(15):
        store.tallies.record(store.jobs.claim(), tally.getvalue(), plan)
    with store.engine.connect() as connection:
        assert connection.scalar(sa.text("SELECT pg_total_relation_size('chunks')")) < 16 * MEGABYTE


@pytest.mark.parametrize(
    ("calculation", "request_"),
    [
        ("factors/single", simulation(2000, sweep={"seed": list(range(500))})),
        (UNIFORM, PAIR | {"samples": 2000, "base_to_shaft_ratios": list(range(50))}),
    ],
    ids=["sweep", "ratios"],
)
def test_a_finished_sampler_leaves_only_its_estimates(tmp_path, calculation, request_):
    store = Store(f"sqlite:///{tmp_path}/db")
    migrate(store.engine)
    queue(store, request_ | {"target_beta": TARGETS}, calculation)
    runner = Runner(store)
    assert all(runner.run_next_chunk() for _ in range(2))
    assert 0 < held(store) < 2 * 3000


def test_a_sweep_of_uniform_pairs_whose_answer_would_pass_100_mb_is_refused():
    wide = {"base_to_shaft_ratios": list(range(50)), "target_beta": TARGETS, "samples": 2000}
    assert "limit" in refusal(UNIFORM, PAIR | wide, sweep={"seed": list(range(500))})


@pytest.fixture
def small_disk(tmp_path):
    """A tmpfs, where we may mount one."""
    with contextlib.suppress(OSError):
        mount = ["mount", "-t", "tmpfs", "-o", "size=64m", "tmpfs", tmp_path]
        subprocess.run(mount, check=False, capture_output=True)
    yield tmp_path
    if os.path.ismount(tmp_path):
        subprocess.run(["umount", "--lazy", tmp_path], check=True)


@contextlib.contextmanager
def nearly_full(folder, store, room=500_000):
    with store.engine.connect() as connection:
        connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
    usual, filler = resource.getrlimit(resource.RLIMIT_FSIZE), folder / "filler"
    if os.path.ismount(folder):
        filler.write_bytes(bytes(shutil.disk_usage(folder).free - room))
    else:
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        filler.unlink(missing_ok=True)


@pytest.mark.parametrize("ending", ["cancel", "delete"])
def test_a_job_ends_on_a_nearly_full_disk_and_vacuum_gives_the_space_back(small_disk, ending):
    store = Store(f"sqlite:///{small_disk}/db")
    migrate(store.engine)
    job, plan = queue(store, simulation(10**9, target_beta=TARGETS))
    _, last, *early = [store.jobs.claim() for _ in range(12)]
    for claim in early:
        store.tallies.record(claim, b"x" * 1_600_000, plan)
    with nearly_full(small_disk, store):
        with pytest.raises(UNAVAILABLE, match="disk"):
            store.tallies.record(last, b"x" * 1_600_000, plan)
        if os.path.ismount(small_disk):  # the workers go on until not a page is left
            with contextlib.suppress(*UNAVAILABLE):
                for seconds in range(1000):
                    store.jobs.renew(last, seconds)
        if ending == "cancel":
            assert store.calibrations.end(job, "cancelled")
        else:
            store.calibrations.delete(job)
    assert held(store) == 0
    with contextlib.closing(sqlite3.connect(small_disk / "db")) as database:
        database.executescript("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)")
    assert sum(file.stat().st_size for file in small_disk.iterdir()) < 2 * MEGABYTE


def test_a_full_disk_is_not_held_against_a_chunk(small_disk):
    store = Store(f"sqlite:///{small_disk}/db")
    migrate(store.engine)
    job, _ = queue(store, simulation(10**9, target_beta=TARGETS))
    with nearly_full(small_disk, store):
        assert not Runner(store).run_next_chunk()
    with store.engine.begin() as connection:
        connection.execute(chunks.update().values(leased_until=0))
    assert store.jobs.claim()[:3] == (job, 0, 1)
