"""What callers of ?wait= cost the server, and its other requests."""

import contextlib
import socket
import statistics
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.timing import clocked, duration, row
from tests import stack
from tests.helpers import KIM, simulation


def _costs(deployment: stack.Deployment, jobs: list[str]) -> tuple[float, float]:
    """With a caller on each job: the server's share of a core, and the time to store a result."""
    server = psutil.Process(deployment.server.pid)

    def store() -> None:
        request = KIM | {"target_beta": 3}
        deployment.http.post("/v1/factors/single?store=true", json=request).raise_for_status()

    with contextlib.ExitStack() as callers:
        for job in jobs:
            caller = callers.enter_context(socket.create_connection(("127.0.0.1", deployment.port)))
            line = f"GET /v1/calibrations/{job}?wait=60 HTTP/1.1"
            caller.sendall(f"{line}\r\nHost: localhost\r\n\r\n".encode())
        time.sleep(2)
        return server.cpu_percent(3) / 100, statistics.median(clocked(store) for _ in range(20))


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        stack.Redis(folder) as redis,
        stack.Deployment(Path(folder), redis=redis) as deployment,
    ):
        deployment.serve()  # with no worker, so that the jobs stay queued
        jobs = [deployment.submit(simulation(1000)) for _ in range(500)]
        cases = {"one": jobs[:1], "one job": jobs[:1] * 500, "500 jobs": jobs}
        rounds = [[_costs(deployment, case) for case in cases.values()] for _ in range(3)]
    (idle, alone), *crowds = (
        map(min, zip(*case, strict=True)) for case in zip(*rounds, strict=True)
    )
    for name, (busy, store) in zip(list(cases)[1:], crowds, strict=True):
        crowd = f"500 callers waiting on {name}, over one caller"
        measured = f"{duration(store)} against {duration(alone)}"
        row(f"A store, with {crowd}", measured, store / alone, "≤ 1.5")
        row(f"The server's share of a core, with {crowd}", f"{busy:.1%} against {idle:.1%}")
