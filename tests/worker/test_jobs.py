"""Jobs on both set-ups: SQLite with a local pool, and PostgreSQL with Redis and Celery."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from pilecal import calculate
from tests import stack
from tests.helpers import EXAMPLES, KIM, near, one, simulation, site


def test_ten_million_samples_agree_with_exact_and_with_the_library(deployment):
    deployment.start()
    exact = one("factors/single", KIM, target_beta=3).phi
    for estimator in ("importance", "count"):
        request = simulation(10_000_000, estimator=estimator)
        job = deployment.submit(request)
        expected = calculate("factors/single", request)
        assert deployment.result(job) == expected.model_dump(mode="json")
        assert expected.results[0].phi == near(exact, 3 * expected.results[0].standard_error)


def test_calibrations_outlast_a_restart_and_a_job_resumes(deployment):
    deployment.start()
    stored = deployment.http.post(
        "/v1/factors/single?store=true", json=KIM | {"target_beta": 3}
    ).json()
    request = simulation(20_000_000)
    job = deployment.submit(request)
    progress = deployment.under_way(job)
    for process in [deployment.server] + ([deployment.worker] if deployment.redis else []):
        process.terminate()
        assert process.wait(20) == 0
    deployment.start()
    assert deployment.read(stored["id"]) == stored
    assert deployment.read(job)["progress"] >= progress
    expected = calculate("factors/single", request).model_dump(mode="json")
    assert deployment.result(job) == expected


def test_a_las_job_runs_on_a_celery_worker(distributed):
    request = site(method="las", target_pf=1e-5, samples=100_000, seed=1)
    job = distributed.start().submit(request, "factors/random-field")
    expected = calculate("factors/random-field", request)
    assert distributed.result(job) == expected.model_dump(mode="json")
    assert f"job={job} chunk=1" in distributed.log


def test_the_example_client(embedded):
    command = [sys.executable, EXAMPLES / "client.py", embedded.start().url]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "FORM: phi = 0.334" in printed
    assert "Monte Carlo: phi = 0.33" in printed


def test_a_small_job_passes_a_huge_one_and_cancelling_frees_the_workers(deployment):
    huge = deployment.start().submit(simulation(10**10))
    deployment.under_way(huge)
    assert deployment.result(deployment.submit(simulation(1000)))["results"]
    assert deployment.read(huge)["progress"] < 0.01
    deployment.http.post(f"/v1/calibrations/{huge}/cancel")
    (child,) = stack.children(deployment.worker if deployment.redis else deployment.server)
    stack.until(lambda: child.cpu_percent(0.5) < 5, 10)


def test_two_servers_start_at_once_and_a_retry_finds_the_same_job(deployment):
    ports = [stack.free_port(), stack.free_port()]
    servers = [deployment.spawn("serve", "--port", str(port)) for port in ports]
    stack.until(lambda: all(map(stack.listening, ports)) or any(s.poll() for s in servers))

    def submit(port):
        url = f"http://127.0.0.1:{port}/v1/factors/single"
        return deployment.http.post(
            url, json=simulation(1000, seed=None), headers={"Idempotency-Key": "k"}
        )

    with ThreadPoolExecutor(8) as threads:
        answers = list(threads.map(submit, ports * 4))
    assert {answer.status_code for answer in answers} == {202}
    assert len({answer.json()["id"] for answer in answers}) == 1


def test_the_log_ties_a_request_to_its_job_and_holds_no_key(embedded):
    embedded.use_key("open-sesame")
    response = embedded.start().http.post("/v1/factors/single", json=simulation(1000))
    job = response.json()["id"]
    embedded.result(job)
    embedded.http.get("/v1/datasets?key=open-sesame", headers={"Authorization": "Bearer sesame"})
    embedded.server.terminate()
    assert embedded.server.wait(20) == 0
    assert f"request={response.headers['x-request-id']} Queued job={job}" in embedded.log
    assert f"job={job} chunk=0 Done" in embedded.log
    assert "sesame" not in embedded.log
