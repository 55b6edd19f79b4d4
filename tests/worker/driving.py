"""Jobs run in this process, a chunk at a time."""

from pilecal.running.plan import Plan
from worker.runner import Runner


def queue(store, request, calculation="factors/single"):
    plan = Plan(calculation, request)
    return store.calibrations.add(calculation, None, plan.inputs, chunks_total=plan.chunks)[
        "id"
    ], plan


def drain(store):
    runner = Runner(store)
    while runner.run_next_chunk():
        pass


def result(store, job):
    return store.calibrations.get(job, "result")["result"]
