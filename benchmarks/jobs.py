"""Jobs on real Celery workers, Redis and PostgreSQL."""

import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.timing import clocked, duration, row
from tests import stack
from tests.helpers import simulation, site


def peak_memory(
    deployment: stack.Deployment, request: dict, route: str = "factors/single"
) -> float:
    """The most megabytes that the process running the job held."""
    (child,), job, most = stack.children(deployment.worker), deployment.submit(request, route), 0
    while deployment.read(job, wait=0.05)["status"] in ("queued", "running"):
        most = max(most, child.memory_info().rss)
    deployment.result(job)
    return max(most, child.memory_info().rss) / 1e6


def processor_seconds(pid: int) -> float:
    family = [psutil.Process(pid), *psutil.Process(pid).children()]
    return sum(sum(member.cpu_times()[:4]) for member in family)


def _cost_per_chunk(deployment: stack.Deployment) -> None:
    """On chunks with next to no work in them."""
    pids = {"Redis": deployment.redis.process.pid, "PostgreSQL": deployment.postgres.pid}
    before = {name: processor_seconds(pid) for name, pid in pids.items()}
    for _ in range(4):
        deployment.result(deployment.submit(simulation(1000, sweep={"seed": list(range(500))})))
    costs = [
        f"{name} {duration((processor_seconds(pid) - before[name]) / 2000)}"
        for name, pid in pids.items()
    ]
    row("Processor time per chunk", ", ".join(costs))


def _twenty_at_once(deployment: stack.Deployment) -> None:
    """Each job has a matrix of its own, which costs about as much to make as a chunk to run."""

    def cost(together: int) -> float:
        before = processor_seconds(deployment.worker.pid)
        for start in range(0, 20, together):
            requests = [
                site(9, 0.5, 5 + n / 100, method="cholesky", phi=0.18, samples=8000, cell_m=0.012)
                for n in range(start, start + together)
            ]
            for job in [deployment.submit(each, "reliability/random-field") for each in requests]:
                deployment.result(job)
        return processor_seconds(deployment.worker.pid) - before

    in_turn, at_once = cost(1), cost(20)
    (child,) = stack.children(deployment.worker)
    megabytes = child.memory_info().rss / 1e6
    row(
        "Twenty jobs at once, against in turn, by the worker's processor time",
        f"{duration(at_once)} against {duration(in_turn)}, in {megabytes:.0f} MB",
        at_once / in_turn,
        "≤ 1.3",
    )


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        stack.Postgres() as postgres,
        stack.Redis(folder) as redis,
        stack.Deployment(Path(folder), postgres, redis) as deployment,
    ):
        deployment.start().result(deployment.submit(simulation(1000)))
        small, large = (
            peak_memory(deployment, simulation(n, estimator="count")) for n in (10**7, 10**9)
        )
        row(
            "A worker's memory at 1e9 samples, over 1e7",
            f"{large:.0f} MB and {small:.0f} MB",
            large / small,
            "1",
        )
        for method in ("las", "cholesky"):
            widest = site(9, 0.5, 5, method=method, phi=0.18, samples=30_000, cell_m=0.012)
            megabytes = peak_memory(deployment, widest, "reliability/random-field")
            row(
                f"A worker's memory for `{method}`, near the limit on cells",
                f"{megabytes:.0f} MB",
                target="< 400 MB",
            )
        _cost_per_chunk(deployment)
        _twenty_at_once(deployment)

        def long_job() -> None:
            deployment.result(deployment.submit(simulation(160_000_000)))

        one = clocked(long_job)
        deployment.spawn("worker")
        stack.until(lambda: deployment.log.count(" ready.") == 2)
        time.sleep(1)
        two = clocked(long_job)
        row(
            "Two workers on a long job, against one",
            f"{duration(two)} against {duration(one)}",
            one / two,
            "≥ 1.7",
        )
