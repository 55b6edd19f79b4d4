"""The order in which a worker serves many jobs."""

from itertools import groupby
from types import SimpleNamespace

import pytest

from pilecal.reliability.monte_carlo import ResistanceSampler
from pilecal.running.plan import Plan
from pilecal.store.metadata import calibrations
from tests.helpers import simulation
from tests.worker.driving import drain, queue, result
from worker.runner import TURN_CHUNKS, Runner


@pytest.fixture
def served(monkeypatch):
    """The seed of each chunk's job, in the order in which they ran."""
    seeds, real = [], Plan.run_chunk

    def run_chunk(plan, number):
        seeds.append(plan.inputs["seed"])
        return real(plan, number)

    monkeypatch.setattr(ResistanceSampler, "_chunk_size", 1000)
    monkeypatch.setattr(Plan, "run_chunk", run_chunk)
    return seeds


@pytest.mark.parametrize("chunks", [2, 1000])
def test_a_new_small_job_goes_next_behind_300_others(store, served, chunks):
    inputs = Plan("factors/single", simulation(chunks * 1000)).inputs
    first = store.calibrations.add("factors/single", None, inputs, chunks_total=chunks)
    with store.engine.begin() as connection:
        connection.execute(calibrations.insert(), [first | {"id": f"{n:032}"} for n in range(299)])
    runner = Runner(store)
    assert all(runner.run_next_chunk() for _ in range(3))
    small, _ = queue(store, simulation(1000, seed=2))
    assert all(runner.run_next_chunk() for _ in range(2))
    assert result(store, small)


def test_small_jobs_run_one_after_another(store, served):
    for seed in range(3):
        queue(store, simulation(3000, seed))
    drain(store)
    assert served == sorted(served)


def test_large_jobs_take_long_turns_that_outlast_a_small_job(store, served, monkeypatch):
    clock = SimpleNamespace(perf_counter=lambda: len(served))  # a second for each chunk
    monkeypatch.setattr("worker.runner.time", clock)
    for seed in (1, 2):
        queue(store, simulation(10**7, seed))
    runner = Runner(store)
    runner.run_next_chunk()
    queue(store, simulation(3000, 3))
    while len(list(groupby(served))) < 5:
        assert runner.run_next_chunk()
    turns = [(seed, len(list(chunks))) for seed, chunks in groupby(served)]
    assert turns == [(1, 1), (3, 3), (1, TURN_CHUNKS - 1), (2, TURN_CHUNKS), (1, 1)]
