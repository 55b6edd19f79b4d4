import re

import pytest
from fastapi.testclient import TestClient

from service.app import create_app
from service.settings import Settings
from tests.helpers import KIM, simulation

ROUTE, FAST = "/v1/factors/single", KIM | {"target_beta": 3}


def app_with(folder, **settings):
    """Not started, so its jobs stay queued."""
    return TestClient(create_app(Settings(database_url=f"sqlite:///{folder}/db", **settings)))


def test_with_keys_every_v1_route_needs_one(tmp_path):
    client = app_with(tmp_path, api_keys="first, second,")
    for path, operations in client.get("/openapi.json").json()["paths"].items():
        for method in operations:
            response = client.request(method, re.sub("{.*?}", "x", path))
            assert response.status_code == (401 if path.startswith("/v1") else 200), path
    for header in ("Bearer firs", "Bearer ", "Basic first", "Bearer first, second", "first"):
        refused = client.post(ROUTE, json=FAST, headers={"Authorization": header})
        assert (refused.status_code, refused.headers["www-authenticate"]) == (401, "Bearer")
    for header in ("Bearer first", "bearer second"):
        assert client.post(ROUTE, json=FAST, headers={"Authorization": header}).status_code == 200


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "127.0.0.1:8000", "Origin": "http://127.0.0.1:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "http://localhost:3000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Host": "rebound.example", "Origin": "http://rebound.example"}, 403),
    ],
)
def test_with_no_keys_a_foreign_page_cannot_write(client, headers, status):
    assert client.post(ROUTE, json=FAST, headers=headers).status_code == status


def test_the_flag_admits_any_host_name_but_still_no_foreign_page(tmp_path):
    client, host = app_with(tmp_path, allow_no_keys=True), {"Host": "piles.example"}
    assert client.post(ROUTE, json=FAST, headers=host).status_code == 200
    assert (
        client.post(ROUTE, json=FAST, headers=host | {"Origin": "http://a.example"}).status_code
        == 403
    )


def test_too_many_waiting_jobs(tmp_path):
    client = app_with(tmp_path, max_waiting_jobs=2)
    first, _, third = (client.post(ROUTE, json=simulation(1000)) for _ in range(3))
    assert (third.status_code, third.headers["retry-after"]) == (429, "30")
    assert client.post(ROUTE, json=FAST).status_code == 200
    metrics = client.get("/metrics").text
    assert 'pilecal_jobs{status="queued"} 2.0' in metrics
    assert 'pilecal_request_seconds_count{operation="factors_single",status="429"} 1.0' in metrics
    client.post(f"{first.headers['location']}/cancel")
    assert client.post(ROUTE, json=simulation(1000)).status_code == 202


def test_a_crash_is_a_problem_that_names_its_request(client, monkeypatch, caplog):
    monkeypatch.setattr("pilecal.running.plan.Plan.answer", lambda _: 1 / 0)
    response = client.post(ROUTE, json=FAST, headers={"X-Request-ID": "mine-1"})
    assert (response.status_code, response.headers["x-request-id"]) == (500, "mine-1")
    assert "request=mine-1" in response.json()["detail"]
    assert "ZeroDivisionError" in caplog.text
